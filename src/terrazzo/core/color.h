// The sRGB transfer function, and 8-bit values.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "terrazzo/core/maths.h"

namespace terrazzo {

inline double linearFromSrgb(double encoded) {
  return encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4);
}

inline double srgbFromLinear(double linear) {
  return linear <= 0.0031308 ? linear * 12.92 : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

// Decodes an sRGB colour with alpha. Alpha is always linear, and stays as it is.
inline Vec4 linearColor(const Vec4& encoded) {
  return {linearFromSrgb(encoded.r), linearFromSrgb(encoded.g), linearFromSrgb(encoded.b), encoded.a};
}

inline Vec4 encodedColor(const Vec4& linear) {
  return {srgbFromLinear(linear.r), srgbFromLinear(linear.g), srgbFromLinear(linear.b), linear.a};
}

// Rounds 0..1 to 0..255. Values outside are clamped, and NaN gives 0.
inline uint8_t byteFromUnit(double value) {
  return value > 0 ? static_cast<uint8_t>(std::lrint(std::min(value, 1.0) * 255)) : 0;
}

}  // namespace terrazzo
