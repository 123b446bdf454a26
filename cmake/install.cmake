# What `cmake --install` and `make package` take, in components: command, library, development and documentation.
include(GNUInstallDirs)
install(TARGETS terrazzo_cli COMPONENT command)

# The renderer of exported web pages, if `make web-renderer` has fetched it. The code looks for it at this place.
set(renderer share/terrazzo/node_modules/playcanvas)
set(renderer_place ${renderer})
set(renderer_component command)
if(SKBUILD)
  set(renderer_place terrazzo/${renderer})
  set(renderer_component python)
endif()
set(fetched ${PROJECT_SOURCE_DIR}/build/${renderer})
install(FILES ${fetched}/package.json ${fetched}/LICENSE DESTINATION ${renderer_place}
        COMPONENT ${renderer_component} OPTIONAL)
install(FILES ${fetched}/build/playcanvas.min.js DESTINATION ${renderer_place}/build
        COMPONENT ${renderer_component} OPTIONAL)

if(NOT TARGET terrazzo_shared)
  return()
endif()

add_custom_target(installable DEPENDS terrazzo_cli terrazzo_shared terrazzo_c)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/terrazzo)
foreach(library terrazzo_shared terrazzo_c)
  install(TARGETS ${library} EXPORT ${library} LIBRARY COMPONENT library NAMELINK_COMPONENT development
          FILE_SET HEADERS COMPONENT development)
  install(EXPORT ${library} NAMESPACE terrazzo:: DESTINATION ${package_folder} COMPONENT development)
endforeach()
include(CMakePackageConfigHelpers)
write_basic_package_version_file(terrazzo-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES cmake/terrazzo-config.cmake ${PROJECT_BINARY_DIR}/terrazzo-config-version.cmake
        DESTINATION ${package_folder} COMPONENT development)
install(DIRECTORY docs TYPE DOC COMPONENT documentation)
install(FILES README.md TYPE DOC COMPONENT documentation)
install(FILES LICENSE TYPE DOC RENAME copyright COMPONENT documentation)

# One Debian package. dpkg-shlibdeps finds the libraries that it needs.
set(CPACK_GENERATOR DEB)
set(CPACK_COMPONENTS_ALL command library development documentation)
set(CPACK_COMPONENTS_GROUPING ALL_COMPONENTS_IN_ONE)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Terrazzo authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "draw and train splats and meshes")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "The terrazzo command, and the C++ and C libraries with their CMake package.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_DEPENDS libglm-dev)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ffmpeg, libvulkan1")
include(CPack)
