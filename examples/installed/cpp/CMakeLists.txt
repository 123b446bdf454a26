cmake_minimum_required(VERSION 3.25)
project(draw_cpp LANGUAGES CXX)

find_package(terrazzo 0.1 REQUIRED)
add_executable(draw main.cpp)
target_link_libraries(draw PRIVATE terrazzo::terrazzo)
