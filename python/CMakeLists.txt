# The module terrazzo._core. pip installs it; any other build leaves a package to import in BUILD/python.
if(NOT SKBUILD)
  set(Python_EXECUTABLE ${PROJECT_SOURCE_DIR}/build/venv/bin/python)
  execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                  OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endif()
find_package(Python 3.11 COMPONENTS Interpreter Development.Module)
if(NOT Python_FOUND)
  message(FATAL_ERROR "Python's headers are missing. On Debian and Ubuntu, run:\n  sudo apt-get install python3-dev\n")
endif()
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
nanobind_add_module(terrazzo_python NB_SUPPRESS_WARNINGS NOMINSIZE NB_DOMAIN terrazzo ${sources})
terrazzo_unite_folders(terrazzo_python)
target_link_libraries(terrazzo_python PRIVATE terrazzo)
target_link_options(terrazzo_python PRIVATE ${TERRAZZO_PYTHON_LINK_OPTIONS})
set(package ${PROJECT_BINARY_DIR}/python/terrazzo)
set_target_properties(terrazzo_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
add_dependencies(terrazzo_python terrazzo_cli)

target_compile_options(nanobind-static PRIVATE -w)

if(SKBUILD)
  install(TARGETS terrazzo_python LIBRARY DESTINATION terrazzo COMPONENT python)
  install(TARGETS terrazzo_cli RUNTIME DESTINATION terrazzo/bin COMPONENT python)
  return()
endif()

# The bindings take three times as long to optimize as to compile, which only a wheel repays.
target_compile_options(terrazzo_python PRIVATE -O0)
target_compile_options(nanobind-static PRIVATE -O0)
terrazzo_link_library_first(terrazzo_python)

file(MAKE_DIRECTORY ${package}/bin)
file(CREATE_LINK ${PROJECT_BINARY_DIR}/terrazzo ${package}/bin/terrazzo SYMBOLIC)
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/terrazzo terrazzo/*)
list(REMOVE_ITEM entries __pycache__)
foreach(entry IN LISTS entries)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/terrazzo/${entry} ${package}/${entry} SYMBOLIC)
endforeach()

# The tests load this in place of NVIDIA's driver. It has a folder of its own, where nothing finds it by chance.
add_library(mock_cuda SHARED ${PROJECT_SOURCE_DIR}/tests/python/mock_cuda.cpp)
target_link_libraries(mock_cuda PRIVATE terrazzo::vulkan)
target_compile_options(mock_cuda PRIVATE -O0)
set_target_properties(mock_cuda PROPERTIES OUTPUT_NAME cuda SOVERSION 1 CXX_VISIBILITY_PRESET default
                                           LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/mock_cuda)
add_dependencies(terrazzo_python mock_cuda)

file(GLOB scripts CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/python/*_test.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME python.${name} COMMAND ${Python_EXECUTABLE} -B -m unittest ${name}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests/python)
  set_tests_properties(python.${name} PROPERTIES ENVIRONMENT
                       "PYTHONPATH=${PROJECT_BINARY_DIR}/python;TERRAZZO_PROGRAM=$<TARGET_FILE:terrazzo_cli>")
endforeach()
