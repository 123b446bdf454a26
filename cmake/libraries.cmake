# The two shared libraries that other projects link. Both are made of what the static library has compiled.

# terrazzo::terrazzo. A project that links it needs none of its dependencies but GLM, which its headers use.
add_library(terrazzo_shared SHARED $<TARGET_OBJECTS:terrazzo>)
set_target_properties(terrazzo_shared PROPERTIES OUTPUT_NAME terrazzo EXPORT_NAME terrazzo LINKER_LANGUAGE CXX
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_features(terrazzo_shared INTERFACE cxx_std_20)
target_link_libraries(terrazzo_shared INTERFACE glm::glm
                      PRIVATE ${TERRAZZO_PUBLIC_LIBRARIES} ${TERRAZZO_PRIVATE_LIBRARIES})
target_link_options(terrazzo_shared PRIVATE ${TERRAZZO_CPP_LINK_OPTIONS})
file(STRINGS cmake/public-headers.txt public_headers REGEX "^[a-z]")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS cmake/public-headers.txt)
list(TRANSFORM public_headers PREPEND src/terrazzo/)
target_sources(terrazzo_shared INTERFACE FILE_SET HEADERS BASE_DIRS src FILES ${public_headers})

# terrazzo::c. It holds its own copy of the code and exports only terrazzo_*, so nothing clashes with an engine's names.
add_library(terrazzo_c SHARED)
add_library(terrazzo::c ALIAS terrazzo_c)
set_target_properties(terrazzo_c PROPERTIES EXPORT_NAME c LINK_DEPENDS "${TERRAZZO_C_EXPORTS}"
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_libraries(terrazzo_c PRIVATE terrazzo_c_objects terrazzo)
target_link_options(terrazzo_c PRIVATE ${TERRAZZO_C_LINK_OPTIONS})
target_sources(terrazzo_c INTERFACE FILE_SET HEADERS BASE_DIRS src FILES src/terrazzo/c/terrazzo.h
               src/terrazzo/c/terrazzo_vulkan.h)
