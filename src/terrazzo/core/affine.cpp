#include "terrazzo/core/affine.h"

#include <cmath>
#include <utility>

namespace terrazzo {

bool snapToAffine(std::span<Mat4d> matrices) {
  constexpr double kRounding = 1e-5;  // of a matrix that was inverted in floats
  for (Mat4d& matrix : matrices) {
    for (int column = 0; column < 4; ++column) {
      const double expected = column == 3 ? 1 : 0;
      if (std::abs(std::exchange(matrix[column][3], expected) - expected) > kRounding) return false;
    }
  }
  return true;
}

}  // namespace terrazzo
