#pragma once

#include "terrazzo/core/maths.h"

namespace terrazzo {

// Zero times a value is zero unless the value is NaN or infinite.
template <glm::length_t kLength, class Number>
bool isFinite(const glm::vec<kLength, Number>& vector) {
  return vector * Number{0} == glm::vec<kLength, Number>(0);
}

inline bool isFinite(const Mat4d& matrix) { return isFinite(matrix * Vec4d(0)); }

}  // namespace terrazzo
