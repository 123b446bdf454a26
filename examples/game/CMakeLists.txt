# It builds in the checkout, and also on its own against an installed Terrazzo.
cmake_minimum_required(VERSION 3.25)
project(terrazzo_game LANGUAGES C)

if(PROJECT_IS_TOP_LEVEL)
  find_package(terrazzo REQUIRED COMPONENTS c)
endif()
find_package(SDL2 REQUIRED)
find_package(Vulkan REQUIRED COMPONENTS glslc)

add_executable(terrazzo_game canvas.c game.c main.c physics.c shapes.c vulkan.c)
# The shaders compile when CMake configures, so that a linter finds them before any build.
foreach(shader shapes.vert shapes.frag)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${shader})
  execute_process(COMMAND ${Vulkan_GLSLC_EXECUTABLE} -mfmt=num -o - ${CMAKE_CURRENT_SOURCE_DIR}/${shader}
                  OUTPUT_VARIABLE words COMMAND_ERROR_IS_FATAL ANY)
  file(CONFIGURE OUTPUT ${shader}.inc CONTENT "${words}")
endforeach()
target_include_directories(terrazzo_game PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
set_target_properties(terrazzo_game PROPERTIES C_STANDARD 11 UNITY_BUILD OFF)
target_link_libraries(terrazzo_game PRIVATE terrazzo::c SDL2::SDL2 Vulkan::Vulkan m)
