# Tools for run.py, which builds each when a suite needs it.
add_executable(benchmark_psnr EXCLUDE_FROM_ALL psnr.cpp)
target_link_libraries(benchmark_psnr PRIVATE terrazzo)
add_executable(benchmark_deform_inputs EXCLUDE_FROM_ALL deform_inputs.cpp)
target_link_libraries(benchmark_deform_inputs PRIVATE terrazzo)
add_executable(benchmark_png EXCLUDE_FROM_ALL png.cpp)
target_link_libraries(benchmark_png PRIVATE terrazzo)

pkg_check_modules(GLES QUIET IMPORTED_TARGET egl glesv2)
if(GLES_FOUND)
  add_executable(benchmark_llvmpipe EXCLUDE_FROM_ALL peers/llvmpipe.cpp)
  target_link_libraries(benchmark_llvmpipe PRIVATE terrazzo PkgConfig::GLES)
endif()
