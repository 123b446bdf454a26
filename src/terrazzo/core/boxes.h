#pragma once

#include <array>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// A point on a face of the box counts as inside.
inline bool contains(const Box& box, const Vec3d& point) { return glm::clamp(point, box.min, box.max) == point; }

inline bool overlap(const Box& a, const Box& b) {
  return glm::all(glm::lessThanEqual(a.min, b.max)) && glm::all(glm::lessThanEqual(b.min, a.max));
}

// Corner k has bit a set where it is on the high side of axis a.
inline std::array<Vec3d, 8> cornersOf(const Box& box) {
  std::array<Vec3d, 8> corners{};
  for (size_t k = 0; k < corners.size(); ++k) corners[k] = glm::mix(box.min, box.max, glm::bvec3(k & 1, k & 2, k & 4));
  return corners;
}

}  // namespace terrazzo
