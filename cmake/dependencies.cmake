# Every library comes from the system. packages.txt names the Debian packages that provide them.
find_package(PkgConfig REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED)
find_package(fmt REQUIRED)
find_package(glm REQUIRED)
find_package(meshoptimizer REQUIRED)
find_package(nanoflann REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(TBB REQUIRED)
pkg_check_modules(highway REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(images REQUIRED IMPORTED_TARGET libpng libjpeg libwebp)
pkg_check_modules(archives REQUIRED IMPORTED_TARGET libdeflate libzip libzstd)
pkg_check_modules(http REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(draco REQUIRED IMPORTED_TARGET draco)
find_library(EMBREE_LIBRARY embree3 REQUIRED)
find_library(TINYEXR_LIBRARY tinyexr REQUIRED)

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
    ${EMBREE_LIBRARY}
    ${TINYEXR_LIBRARY})
