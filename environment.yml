# Builds Terrazzo from conda-forge, with no root. docs/guides/building.md has the commands.
name: terrazzo
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake>=3.25
  - make
  - ninja
  - nodejs  # its npm fetches the renderer of exported web pages
  - pkg-config
  - shaderc

  - cli11>=2.6
  - cpp-httplib
  - draco
  - eigen
  - embree
  - fmt
  - glm
  - libdeflate
  - libhwy
  - libjpeg-turbo
  - libpng
  - libvulkan-headers
  - libtiff
  - libwebp-base
  - libzip
  - meshoptimizer
  - nanoflann
  - nlohmann_json
  - openexr
  - tbb-devel
  - zlib
  - zstd

  # Tests
  - ffmpeg
  - gmock
  - gtest
  - jsonschema
  - libvulkan-loader
  - mesa-lavapipe
  - numpy
  - pillow
  - python>=3.11
  - rapidcheck
  - scikit-image
  - scipy
  - vulkan-validation-layers
