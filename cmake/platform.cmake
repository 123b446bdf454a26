# All that the build does differently on Linux. Other systems link with their defaults, and are untried.
set(TERRAZZO_VULKAN_LOADER libvulkan.so.1)
if(APPLE)
  set(TERRAZZO_VULKAN_LOADER libvulkan.1.dylib)
endif()

if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  set(TERRAZZO_C_EXPORTS ${PROJECT_SOURCE_DIR}/src/terrazzo/c/exports.map)
  set(TERRAZZO_CPP_LINK_OPTIONS LINKER:--as-needed,--no-undefined,-Bsymbolic-functions)
  # Worker threads outlive a world, so the code must stay when an engine unloads the C library.
  set(TERRAZZO_C_LINK_OPTIONS LINKER:--as-needed,--no-undefined,-z,nodelete,--version-script=${TERRAZZO_C_EXPORTS})
  set(TERRAZZO_PYTHON_LINK_OPTIONS LINKER:--exclude-libs,ALL)
  # The static library also goes into shared ones. Nothing replaces its functions there, so they may still be inlined.
  set(TERRAZZO_INLINING_OPTIONS -fno-semantic-interposition)
endif()

# Of an inline function's copies, the linker keeps the first. A target that is compiled without optimization calls this, so
# that the library does not end up calling that target's copies.
function(terrazzo_link_library_first target)
  if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    target_link_options(${target} PRIVATE LINKER:--whole-archive $<TARGET_FILE:terrazzo> LINKER:--no-whole-archive)
  endif()
endfunction()
