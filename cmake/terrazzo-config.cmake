# find_package(terrazzo) gives terrazzo::terrazzo, for C++, and terrazzo::c.
# With COMPONENTS c, or in a project without C++, it gives only the second, which needs no other package.
include(${CMAKE_CURRENT_LIST_DIR}/terrazzo_c.cmake)
if(CMAKE_CXX_COMPILER_LOADED AND NOT terrazzo_FIND_COMPONENTS STREQUAL "c")
  include(CMakeFindDependencyMacro)
  find_dependency(glm)
  include(${CMAKE_CURRENT_LIST_DIR}/terrazzo_shared.cmake)
endif()

foreach(terrazzo_component IN LISTS terrazzo_FIND_COMPONENTS)
  if(terrazzo_FIND_REQUIRED_${terrazzo_component} AND NOT TARGET terrazzo::${terrazzo_component})
    set(terrazzo_FOUND FALSE)
    set(terrazzo_NOT_FOUND_MESSAGE "It has no ${terrazzo_component} here: only c, and terrazzo in a project with C++.")
  endif()
endforeach()
