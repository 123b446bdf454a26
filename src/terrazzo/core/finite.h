// Keeps NaN and infinity out of vectors.
#pragma once

#include <cmath>
#include <span>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// Zero times a value is zero unless the value is NaN or infinite.
template <glm::length_t kLength, class Number>
bool isFinite(const glm::vec<kLength, Number>& vector) {
  return vector * Number{0} == glm::vec<kLength, Number>(0);
}

inline bool isFinite(const Mat4d& matrix) { return isFinite(matrix * Vec4d(0)); }

// Checks a whole array with a single comparison.
template <class Vector>
bool allFinite(std::span<const Vector> values) {
  Vector sum(0);
  for (const Vector& value : values) sum += value * 0.0F;
  return sum == Vector(0);
}

// Normalizes the vector, or returns zero if it has no direction.
inline Vec3d unitOrZero(const Vec3d& vector) {
  return std::isnormal(glm::length(vector)) ? glm::normalize(vector) : Vec3d(0);
}

}  // namespace terrazzo
