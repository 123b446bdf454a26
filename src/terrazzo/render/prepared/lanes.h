// Arrays of sixteen values, one per SIMD lane: a group of primitives, or a block of 4 x 4 pixels. Data has this one
// layout on every instruction set, and cpu/simd/simd-inl.h computes on it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace terrazzo {

inline constexpr int kLanes = 16;
inline constexpr uint32_t kAllLanes = 0xFFFF;  // one bit a lane

template <class T>
struct alignas(sizeof(T) * kLanes) Lanes : std::array<T, kLanes> {};

using FloatLanes = Lanes<float>;
using IntLanes = Lanes<int32_t>;
using ShortLanes = Lanes<uint16_t>;
using Vec3Lanes = std::array<FloatLanes, 3>;

// A table with valueOf(lane) in each lane.
template <class T, class ValueOf>
constexpr Lanes<T> makeLanes(ValueOf valueOf) {
  Lanes<T> lanes{};
  for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = static_cast<T>(valueOf(lane));
  return lanes;
}

}  // namespace terrazzo
