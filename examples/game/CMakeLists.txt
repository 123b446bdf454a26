# It builds in the checkout, and also on its own against an installed Terrazzo.
cmake_minimum_required(VERSION 3.25)
project(terrazzo_game LANGUAGES C)

if(PROJECT_IS_TOP_LEVEL)
  find_package(terrazzo REQUIRED COMPONENTS c)
endif()
find_package(SDL2 REQUIRED)

add_executable(terrazzo_game canvas.c game.c main.c physics.c)
set_target_properties(terrazzo_game PROPERTIES C_STANDARD 11 UNITY_BUILD OFF)
target_link_libraries(terrazzo_game PRIVATE terrazzo::c SDL2::SDL2 m)
