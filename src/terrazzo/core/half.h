// IEEE half floats, as their bits.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace terrazzo {

// Rounds to the nearest half float. NaN gives 0, and a value out of range is clamped.
inline uint16_t halfOf(float value) {
  constexpr float kLargest = 65504;
  constexpr float kSmallestNormal = 0x1p-14F;
  const float size = std::abs(value) > 0 ? std::min(std::abs(value), kLargest) : 0;
  const uint32_t normal = (std::bit_cast<uint32_t>(size) + 0x1000 - (112U << 23)) >> 13;
  const uint32_t subnormal = std::bit_cast<uint32_t>(size + 0.5F) - std::bit_cast<uint32_t>(0.5F);
  return (std::bit_cast<uint32_t>(value) >> 16 & 0x8000) | (size < kSmallestNormal ? subnormal : normal);
}

inline float floatOfHalf(uint16_t bits) {
  const uint32_t size = (bits & 0x7FFFU) << 13;
  const bool finite = (bits & 0x7C00) != 0x7C00;
  const float value = finite ? std::bit_cast<float>(size) * 0x1p112F : std::bit_cast<float>(size | 0x7F800000);
  return (bits & 0x8000) != 0 ? -value : value;
}

}  // namespace terrazzo
