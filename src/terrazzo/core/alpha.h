// The fourth channel of an RGBA image.
#pragma once

#include <algorithm>

#include "terrazzo/core/image.h"

namespace terrazzo {

// Whether any pixel is less than opaque.
inline bool hasAlpha(const ByteImage& rgba) {
  for (size_t i = 3; i < rgba.values.size(); i += 4) {
    if (rgba.values[i] != 255) return true;
  }
  return false;
}

inline ByteImage withoutAlpha(const ByteImage& rgba) {
  ByteImage rgb(rgba.width, rgba.height, 3);
  for (size_t pixel = 0; pixel < rgba.values.size() / 4; ++pixel)
    std::copy_n(&rgba.values[4 * pixel], 3, &rgb.values[3 * pixel]);
  return rgb;
}

}  // namespace terrazzo
