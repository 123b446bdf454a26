// EXIF orientation: the eight ways to store a picture rotated or mirrored.
#pragma once

#include <algorithm>

#include "terrazzo/core/image.h"
#include "terrazzo/core/maths.h"

namespace terrazzo {

inline bool swapsSides(int orientation) { return orientation >= 5; }

// Returns the direction among the stored pixels, with Y down, that an image viewer shows as up.
inline Vec2d storedUp(int orientation) {
  if (swapsSides(orientation)) return {orientation <= 6 ? -1 : 1, 0};
  return {0, orientation <= 2 ? -1 : 1};
}

// Applies the orientation, as an image viewer does.
template <class T>
Image<T> oriented(Image<T> stored, int orientation) {
  if (orientation == 1) return stored;
  const bool swaps = swapsSides(orientation);
  const bool fromRight = orientation == 2 || orientation == 3 || orientation >= 7;
  const bool fromBottom = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  Image<T> shown(swaps ? stored.height : stored.width, swaps ? stored.width : stored.height, stored.channels);
  for (int y = 0; y < stored.height; ++y) {
    for (int x = 0; x < stored.width; ++x) {
      const T* pixel = stored.pixel(fromRight ? stored.width - 1 - x : x, fromBottom ? stored.height - 1 - y : y);
      std::copy_n(pixel, stored.channels, swaps ? shown.pixel(y, x) : shown.pixel(x, y));
    }
  }
  return shown;
}

}  // namespace terrazzo
