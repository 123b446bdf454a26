# Every library comes from the system or from conda-forge. If any is missing, this stops with one command that installs
# them all.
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
macro(terrazzo_find_module name module)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(${name} QUIET IMPORTED_TARGET ${module})
  endif()
endmacro()

macro(terrazzo_need_module name module debian_package)
  terrazzo_find_module(${name} ${module})
  terrazzo_need("${debian_package}" ${name}_FOUND)
endmacro()

# Defines terrazzo::NAME, for a library that describes itself wrongly or differently on some systems.
macro(terrazzo_need_library name libraries headers debian_package)
  find_library(${name}_LIBRARY NAMES ${libraries} NAMES_PER_DIR)
  find_path(${name}_INCLUDE_DIR NAMES ${headers})
  if(${name}_LIBRARY AND ${name}_INCLUDE_DIR)
    add_library(terrazzo::${name} INTERFACE IMPORTED)
    target_include_directories(terrazzo::${name} INTERFACE ${${name}_INCLUDE_DIR})
    target_link_libraries(terrazzo::${name} INTERFACE ${${name}_LIBRARY})
  else()
    list(APPEND terrazzo_missing ${debian_package})
  endif()
endmacro()

terrazzo_need_package(PkgConfig pkgconf)
terrazzo_need_package(CLI11 libcli11-dev)
terrazzo_need_package(Eigen3 libeigen3-dev)
terrazzo_need_package(fmt libfmt-dev)
terrazzo_need_package(glm libglm-dev)
terrazzo_need_package(meshoptimizer libmeshoptimizer-dev)
terrazzo_need_package(nanoflann libnanoflann-dev)
terrazzo_need_package(nlohmann_json nlohmann-json3-dev)
terrazzo_need_package(OpenEXR libopenexr-dev)
terrazzo_need_package(TBB libtbb-dev)
terrazzo_need_module(deflate libdeflate libdeflate-dev)
terrazzo_need_module(highway libhwy libhwy-dev)
terrazzo_need_module(jpeg libjpeg libjpeg-dev)
terrazzo_need_module(png libpng libpng-dev)
terrazzo_need_module(tiff libtiff-4 libtiff-dev)
terrazzo_need_module(webp libwebp libwebp-dev)
terrazzo_need_module(zip libzip libzip-dev)
terrazzo_need_module(zstd libzstd libzstd-dev)
terrazzo_need_library(draco draco draco/compression/decode.h libdraco-dev)
terrazzo_need_library(embree "embree4;embree3" "embree4/rtcore.h;embree3/rtcore.h" libembree-dev)

# Debian compiles cpp-httplib and describes it to pkg-config. Elsewhere it is a header with a CMake package.
terrazzo_find_module(http cpp-httplib)
set(httplib_target PkgConfig::http)
if(NOT http_FOUND)
  terrazzo_need_package(httplib libcpp-httplib-dev)
  set(httplib_target httplib::httplib)
elseif("-DCPPHTTPLIB_OPENSSL_SUPPORT" IN_LIST http_CFLAGS)
  # From 0.18 on, its inline thread pool calls OpenSSL, which it lists only for static linking.
  terrazzo_need_module(crypto libcrypto libssl-dev)
  list(APPEND httplib_target PkgConfig::crypto)
endif()

# Vulkan's loader is opened at run time, so nothing of it is linked.
find_path(VULKAN_INCLUDE_DIR vulkan/vulkan_core.h)
terrazzo_need(libvulkan-dev VULKAN_INCLUDE_DIR)
find_program(GLSLC_PROGRAM glslc)
terrazzo_need(glslc GLSLC_PROGRAM)

if(terrazzo_missing)
  list(JOIN terrazzo_missing " " terrazzo_missing)
  message(FATAL_ERROR "Terrazzo needs libraries that are missing. On Debian or Ubuntu, run:\n"
                      "  sudo apt-get install ${terrazzo_missing}\n"
                      "Elsewhere, or without root, build in the conda environment of environment.yml.\n")
endif()

cmake_path(GET embree_LIBRARY FILENAME embree_file)
string(REGEX MATCH "[34]" embree_version ${embree_file})
target_compile_definitions(terrazzo::embree INTERFACE TERRAZZO_EMBREE_VERSION=${embree_version})

add_library(terrazzo::vulkan INTERFACE IMPORTED)
target_include_directories(terrazzo::vulkan INTERFACE ${VULKAN_INCLUDE_DIR})
target_compile_definitions(terrazzo::vulkan INTERFACE TERRAZZO_VULKAN_LOADER="${TERRAZZO_VULKAN_LOADER}")
target_link_libraries(terrazzo::vulkan INTERFACE ${CMAKE_DL_LIBS})

set(TERRAZZO_PUBLIC_LIBRARIES fmt::fmt glm::glm nlohmann_json::nlohmann_json)
set(TERRAZZO_PRIVATE_LIBRARIES
    Eigen3::Eigen
    meshoptimizer::meshoptimizer
    nanoflann::nanoflann
    OpenEXR::OpenEXR
    TBB::tbb
    PkgConfig::deflate
    PkgConfig::highway
    PkgConfig::jpeg
    PkgConfig::png
    PkgConfig::tiff
    PkgConfig::webp
    PkgConfig::zip
    PkgConfig::zstd
    terrazzo::draco
    terrazzo::embree
    terrazzo::vulkan
    ${httplib_target})
