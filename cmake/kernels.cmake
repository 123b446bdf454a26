# How the SIMD kernels, the files *_kernel.cpp, are compiled. Highway makes one copy of each for every instruction set.

# The scalar copy serves every other processor. SVE has no vectors of a fixed size, which the kernels need.
set(simd_targets HWY_AVX3 HWY_AVX2 HWY_SSE4 HWY_NEON HWY_EMU128 HWY_SCALAR)
if(TERRAZZO_SANITIZE)
  list(REMOVE_ITEM simd_targets HWY_AVX3 HWY_SSE4)  # they differ from AVX2 in only a few loops, and would double the time
endif()
list(JOIN simd_targets "|" simd_targets)
set(simd_definitions "HWY_DISABLED_TARGETS=(~(${simd_targets}))")

# Kernels take most of the time to compile, and this machine runs only one copy. That copy is the same code as in a build
# with all of them, which -march=native would not give.
if(TERRAZZO_NATIVE)
  try_run(status compiled SOURCES ${CMAKE_CURRENT_LIST_DIR}/best_simd_target.cpp NO_CACHE
          COMPILE_DEFINITIONS "\"-D${simd_definitions}\"" LINK_LIBRARIES PkgConfig::highway
          COMPILE_OUTPUT_VARIABLE log RUN_OUTPUT_STDOUT_VARIABLE best)
  if(NOT compiled OR NOT status EQUAL 0)
    message(FATAL_ERROR "Cannot tell this machine's instruction set. Configure with -DTERRAZZO_NATIVE=OFF.\n${log}")
  endif()
  list(APPEND simd_definitions HWY_COMPILE_ONLY_STATIC HWY_BASELINE_TARGETS=${best}LL)
endif()

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS src/terrazzo/*_kernel.cpp)
set(simd_sources ${kernel_sources} src/terrazzo/core/simd.cpp)
set_source_files_properties(${simd_sources} PROPERTIES COMPILE_DEFINITIONS "${simd_definitions}" SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)

# Highway's NEON target has the crypto extension, and GCC inlines its masks only into code that has it too.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
  set_property(SOURCE ${simd_sources} APPEND PROPERTY COMPILE_OPTIONS -march=armv8-a+crypto)
endif()

# Under sanitizers, only the kernels run for long enough to repay the time that optimizing them takes. To watch
# the scope of each of their temporaries would keep them all in memory, and double that time.
if(TERRAZZO_SANITIZE)
  set_property(SOURCE ${kernel_sources} APPEND PROPERTY COMPILE_OPTIONS -O1 -fno-sanitize-address-use-after-scope)
endif()

# Clang takes minutes to instrument a kernel, and those of the renderer read no file.
if(TERRAZZO_FUZZ)
  list(FILTER kernel_sources INCLUDE REGEX "/src/terrazzo/render/")
  set_property(SOURCE ${kernel_sources} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=all)
endif()
