# Every library comes from the system. If any is missing, this stops with one command that installs them all.
# It is also installed with the CMake package, so it reads no other file.
set(terrazzo_missing "")

macro(terrazzo_need debian_package found)
  if(NOT ${found})
    list(APPEND terrazzo_missing ${debian_package})
  endif()
endmacro()

macro(terrazzo_need_package name debian_package)
  find_package(${name} QUIET)
  terrazzo_need("${debian_package}" ${name}_FOUND)
endmacro()

# Defines PkgConfig::NAME.
macro(terrazzo_need_module name module debian_package)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(${name} QUIET IMPORTED_TARGET ${module})
  endif()
  terrazzo_need("${debian_package}" ${name}_FOUND)
endmacro()

terrazzo_need_package(PkgConfig pkgconf)
terrazzo_need_package(CLI11 libcli11-dev)
terrazzo_need_package(Eigen3 libeigen3-dev)
terrazzo_need_package(fmt libfmt-dev)
terrazzo_need_package(glm libglm-dev)
terrazzo_need_package(meshoptimizer libmeshoptimizer-dev)
terrazzo_need_package(nanoflann libnanoflann-dev)
terrazzo_need_package(nlohmann_json nlohmann-json3-dev)
terrazzo_need_package(TBB libtbb-dev)
terrazzo_need_module(highway libhwy libhwy-dev)
terrazzo_need_module(images "libpng;libjpeg;libwebp" "libpng-dev;libjpeg-dev;libwebp-dev")
terrazzo_need_module(archives "libdeflate;libzip;libzstd" "libdeflate-dev;libzip-dev;libzstd-dev")
terrazzo_need_module(http cpp-httplib libcpp-httplib-dev)
terrazzo_need_module(draco draco libdraco-dev)
find_library(EMBREE_LIBRARY embree3)
terrazzo_need(libembree-dev EMBREE_LIBRARY)
find_library(TINYEXR_LIBRARY tinyexr)
terrazzo_need(libtinyexr-dev TINYEXR_LIBRARY)
# Vulkan's loader is opened at run time, so nothing of it is linked.
find_path(VULKAN_INCLUDE_DIR vulkan/vulkan_core.h)
terrazzo_need(libvulkan-dev VULKAN_INCLUDE_DIR)
find_path(VOLK_INCLUDE_DIR volk.c)
terrazzo_need(libvulkan-volk-dev VOLK_INCLUDE_DIR)
find_program(GLSLC_PROGRAM glslc)
terrazzo_need(glslc GLSLC_PROGRAM)

if(terrazzo_missing)
  list(JOIN terrazzo_missing " " terrazzo_missing)
  message(FATAL_ERROR "Terrazzo needs system libraries that are missing. On Debian 12, run:\n"
                      "  sudo apt-get install ${terrazzo_missing}\n")
endif()

add_library(terrazzo::vulkan INTERFACE IMPORTED)
target_include_directories(terrazzo::vulkan INTERFACE ${VULKAN_INCLUDE_DIR} ${VOLK_INCLUDE_DIR})
target_link_libraries(terrazzo::vulkan INTERFACE ${CMAKE_DL_LIBS})

set(TERRAZZO_PUBLIC_LIBRARIES fmt::fmt glm::glm nlohmann_json::nlohmann_json)
set(TERRAZZO_PRIVATE_LIBRARIES
    Eigen3::Eigen
    nanoflann::nanoflann
    TBB::tbb
    meshoptimizer::meshoptimizer
    PkgConfig::draco
    PkgConfig::highway
    PkgConfig::http
    PkgConfig::images
    PkgConfig::archives
    terrazzo::vulkan
    ${EMBREE_LIBRARY}
    ${TINYEXR_LIBRARY})
