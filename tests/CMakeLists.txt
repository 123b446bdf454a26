find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC terrazzo GTest::gmock GTest::gtest_main rapidcheck)
target_compile_definitions(test_support PRIVATE TERRAZZO_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

set(gpu_tests "*gpu*:*Gpu*")

# One program a folder: tests/io/*_test.cpp becomes io_tests.
file(GLOB folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
list(TRANSFORM folders REPLACE "/.*" "")
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
  set(program ${folder}_tests)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_executable(${program} ${sources})
  terrazzo_unite_folders(${program})
  target_link_libraries(${program} PRIVATE test_support ${TERRAZZO_PRIVATE_LIBRARIES})
  set(filter "*")
  if(folder MATCHES "^(c|render|train)$")
    set(filter "-${gpu_tests}")
  endif()
  gtest_discover_tests(${program} DISCOVERY_MODE PRE_TEST TEST_FILTER ${filter} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1")

  # A test takes far longer to optimize, or to instrument, than to run. The library is still optimized and instrumented.
  target_compile_options(${program} PRIVATE -O0 -fno-sanitize=undefined)
  terrazzo_link_library_first(${program})
endforeach()
target_link_libraries(c_tests PRIVATE terrazzo_c_objects vulkan)  # it plays an engine, which links the loader

# Lavapipe takes seconds to compile the kernels, so the GPU's tests share few processes.
add_test(NAME c.gpu COMMAND c_tests --gtest_filter=${gpu_tests})
add_test(NAME render.gpu COMMAND render_tests --gtest_filter=${gpu_tests}-*RealData*)
add_test(NAME render.gpu.RealData COMMAND render_tests --gtest_filter=*RealData*gpu*)
add_test(NAME train.gpu COMMAND train_tests --gtest_filter=${gpu_tests}-*GpuRuns*)
add_test(NAME train.gpu.runs COMMAND train_tests --gtest_filter=*GpuRuns*)
set_tests_properties(c.gpu render.gpu render.gpu.RealData train.gpu train.gpu.runs PROPERTIES COST 2 TIMEOUT 1200
                     FAIL_REGULAR_EXPRESSION "Vulkan validation:;Running 0 tests")

add_executable(load_each cli/load_each.cpp)
target_link_libraries(load_each PRIVATE terrazzo)
target_compile_options(load_each PRIVATE -O0)

# These run the program as a user does. Debian's Python is the one that sees the modules of packages.txt.
# A cost starts a test before the many short ones, so that no core waits for it at the end.
find_program(TERRAZZO_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS cli/*_test.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME cli.${name} COMMAND ${TERRAZZO_PYTHON} -B -m unittest ${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
  set_tests_properties(cli.${name} PROPERTIES ENVIRONMENT TERRAZZO_PROGRAM=$<TARGET_FILE:terrazzo_cli> COST 1)
endforeach()

if(TARGET terrazzo_c)
  add_test(NAME c.package COMMAND ${TERRAZZO_PYTHON} ${PROJECT_SOURCE_DIR}/tools/check-package --quick
                                  --build ${PROJECT_BINARY_DIR})
  add_library(csharp_engine MODULE c/csharp/engine.cpp c/vulkan_engine.cpp)
  target_include_directories(csharp_engine PRIVATE .)
  target_link_libraries(csharp_engine PRIVATE terrazzo::c glm::glm vulkan)
  target_compile_options(csharp_engine PRIVATE -O0)
  add_test(NAME c.csharp_test COMMAND ${TERRAZZO_PYTHON} -B -m unittest csharp_test
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/c)
  set_tests_properties(c.csharp_test PROPERTIES ENVIRONMENT TERRAZZO_BUILD=${PROJECT_BINARY_DIR})
endif()
if(TARGET terrazzo_game)
  add_test(NAME c.game_test COMMAND ${TERRAZZO_PYTHON} -B -m unittest game_test
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/c)
  set_tests_properties(c.game_test PROPERTIES ENVIRONMENT TERRAZZO_BUILD=${PROJECT_BINARY_DIR})
endif()

# Debian's own Node is too old for Playwright.
set(with_new_node ${CMAKE_COMMAND} -E env --modify PATH=path_list_prepend:${CMAKE_CURRENT_SOURCE_DIR}/npm/node_modules/.bin)
file(GLOB scripts CONFIGURE_DEPENDS viewer/*.test.mjs)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME viewer.${name} COMMAND ${with_new_node} node ${script})
  set_tests_properties(viewer.${name} PROPERTIES ENVIRONMENT TERRAZZO_PROGRAM=$<TARGET_FILE:terrazzo_cli> COST 1
                       TIMEOUT 600)
endforeach()
