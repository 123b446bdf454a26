cmake_minimum_required(VERSION 3.25)
project(draw_c LANGUAGES C)

find_package(terrazzo 0.1 REQUIRED COMPONENTS c)
add_executable(draw main.c)
set_target_properties(draw PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
target_link_libraries(draw PRIVATE terrazzo::c)
