cmake_minimum_required(VERSION 3.25)
project(terrazzo VERSION 0.1.0 LANGUAGES CXX)

option(TERRAZZO_TESTS "Build the tests" ON)
option(TERRAZZO_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(TERRAZZO_FUZZ "Build the readers of files for libFuzzer; needs Clang" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# Fused multiply-adds would let two triangles disagree about their shared edge; only the kernels opt in.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -ffp-contract=off -fno-math-errno)
if(TERRAZZO_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/dependencies.cmake)
include(cmake/embed.cmake)
include(cmake/shaders.cmake)
include(cmake/unity.cmake)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/terrazzo/*.cpp)
list(FILTER library_sources EXCLUDE REGEX "/src/terrazzo/(c|cli)/")
if(TERRAZZO_FUZZ)
  list(FILTER library_sources EXCLUDE REGEX "/src/terrazzo/(train|viewer|blocks)/")
  list(APPEND library_sources ${PROJECT_SOURCE_DIR}/src/terrazzo/blocks/manifest.cpp)
endif()
add_library(terrazzo STATIC ${library_sources})
terrazzo_unite_folders(terrazzo)
# It also goes into shared libraries. Nothing replaces its functions there, so they may still be inlined.
set_target_properties(terrazzo PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(terrazzo PRIVATE -fno-semantic-interposition)
target_include_directories(terrazzo PUBLIC src)
target_compile_definitions(terrazzo PRIVATE TERRAZZO_VERSION="${PROJECT_VERSION}")
target_link_libraries(terrazzo PUBLIC ${TERRAZZO_PUBLIC_LIBRARIES} PRIVATE ${TERRAZZO_PRIVATE_LIBRARIES})
file(GLOB shaders CONFIGURE_DEPENDS src/terrazzo/io/glsl/*)
terrazzo_embed_texts(terrazzo ${shaders})
terrazzo_embed_folder(terrazzo ${PROJECT_SOURCE_DIR}/src/terrazzo/viewer/page)
terrazzo_embed_shaders(terrazzo ${PROJECT_SOURCE_DIR}/src/terrazzo/render/gpu)

# SSSE3 would add a fifth copy of each kernel for CPUs that the scalar one serves. SVE has no fixed-size vectors.
set(disabled_targets "HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128")
if(TERRAZZO_SANITIZE)
  string(APPEND disabled_targets "|HWY_SSE4|HWY_AVX3")  # they read and write what AVX2 does, and double the time
endif()
target_compile_definitions(terrazzo PRIVATE "HWY_DISABLED_TARGETS=(${disabled_targets})")
file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS src/terrazzo/*_kernel.cpp)
set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)

# Highway's NEON target has the crypto extension, and GCC inlines its masks only into code that has it too.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
  set_property(SOURCE ${kernel_sources} src/terrazzo/core/simd.cpp APPEND PROPERTY COMPILE_OPTIONS -march=armv8-a+crypto)
endif()

# Under sanitizers, only the kernels run for long enough to repay the time that optimizing them takes. To watch
# the scope of each of their temporaries would keep them all in memory, and double that time.
if(TERRAZZO_SANITIZE)
  set_property(SOURCE ${kernel_sources} APPEND PROPERTY COMPILE_OPTIONS -O1 -fno-sanitize-address-use-after-scope)
  # Where AVX2 can be taken for granted, there is no scalar copy of each kernel to instrument and test.
  file(STRINGS /proc/cpuinfo has_avx2 REGEX "^flags.* avx2" LIMIT_COUNT 1)
  if(has_avx2)
    set_property(SOURCE ${kernel_sources} src/terrazzo/core/simd.cpp APPEND PROPERTY COMPILE_OPTIONS -march=haswell -maes)
  endif()
endif()

# Clang takes minutes to instrument a kernel, and those of the renderer read no file.
if(TERRAZZO_FUZZ)
  list(FILTER kernel_sources INCLUDE REGEX "/src/terrazzo/render/")
  set_property(SOURCE ${kernel_sources} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=all)
endif()

file(GLOB cli_sources CONFIGURE_DEPENDS src/terrazzo/cli/*.cpp)
add_executable(terrazzo_cli ${cli_sources})
terrazzo_unite_folders(terrazzo_cli)
set_target_properties(terrazzo_cli PROPERTIES OUTPUT_NAME terrazzo)
target_link_libraries(terrazzo_cli PRIVATE terrazzo CLI11::CLI11)
# Optimizing CLI11 takes long, and the commands only call the library.
target_compile_options(terrazzo_cli PRIVATE -O0)

file(GLOB c_sources CONFIGURE_DEPENDS src/terrazzo/c/*.cpp)
add_library(terrazzo_c_objects OBJECT ${c_sources})
set_target_properties(terrazzo_c_objects PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF)
target_link_libraries(terrazzo_c_objects PRIVATE terrazzo)
if(NOT TERRAZZO_SANITIZE AND NOT SKBUILD)
  set_source_files_properties(src/terrazzo/c/target.cpp PROPERTIES COMPILE_OPTIONS -O3)  # vectorizes its rows
  include(cmake/libraries.cmake)
  find_package(SDL2 QUIET)  # `make game` and `make test` install it
  if(SDL2_FOUND)
    add_subdirectory(examples/game)
  endif()
endif()
include(cmake/install.cmake)

file(GLOB demo_sources CONFIGURE_DEPENDS examples/demo/*.cpp)
add_executable(make_demo ${demo_sources})
target_link_libraries(make_demo PRIVATE terrazzo)

if(TERRAZZO_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(benchmarks)
endif()
if(TERRAZZO_TESTS OR TERRAZZO_FUZZ)
  add_subdirectory(tests/fuzz)
endif()

# `make python` and `make test` make the environment that holds nanobind.
file(GLOB python_environment CONFIGURE_DEPENDS build/venv/.installed)
if(SKBUILD OR (python_environment AND TERRAZZO_TESTS AND NOT TERRAZZO_SANITIZE AND NOT CMAKE_CROSSCOMPILING))
  add_subdirectory(python)
endif()
