// Keeps the memory of an image that only some steps use, or that some steps use at a smaller size. One thread would
// otherwise allocate and clear all of it again while the others wait.
#pragma once

#include <utility>

#include "terrazzo/core/image.h"

namespace terrazzo::cpu {

class SpareLayer {
 public:
  // Gives `layer` this size, with unspecified values, or empties it if it is not wanted.
  void fit(FloatImage& layer, bool isWanted, int width, int height, int channels) {
    const size_t size = isWanted ? static_cast<size_t>(width) * height * channels : 0;
    const size_t kept = spare_.values.size();
    if (layer.values.size() != size && (kept == size || kept < layer.values.size())) std::swap(layer, spare_);
    if (spare_.values.size() < size) spare_ = {};
    if (isWanted) {
      layer.resize(width, height, channels);
    } else {
      layer = {};
    }
  }

 private:
  FloatImage spare_;
};

}  // namespace terrazzo::cpu
