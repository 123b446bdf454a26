#include "terrazzo/core/maths.h"

#include <algorithm>
#include <cmath>

namespace terrazzo {
namespace {

// One Jacobi rotation, which zeroes matrix[p][q].
void rotateAway(Mat3d& matrix, Mat3d& axes, int p, int q) {
  const double offDiagonal = matrix[p][q];
  if (offDiagonal == 0) return;
  const double cotangent = (matrix[q][q] - matrix[p][p]) / (2 * offDiagonal);
  const double tangent = std::copysign(1.0, cotangent) / (std::abs(cotangent) + std::sqrt(cotangent * cotangent + 1));
  Mat3d rotation(1);
  rotation[p][p] = rotation[q][q] = 1 / std::sqrt(tangent * tangent + 1);
  rotation[q][p] = tangent * rotation[p][p];
  rotation[p][q] = -rotation[q][p];
  matrix = glm::transpose(rotation) * matrix * rotation;
  matrix[p][q] = matrix[q][p] = 0;
  axes = axes * rotation;
}

}  // namespace

Vec3d anyPerpendicular(const Vec3d& unit) {
  return glm::normalize(glm::cross(unit, std::abs(unit.x) < 0.6 ? Vec3d(1, 0, 0) : Vec3d(0, 1, 0)));
}

Mat4d composeTransform(const Vec3d& translation, const Quatd& rotation, const Vec3d& scale) {
  Mat4d result = glm::mat4_cast(glm::normalize(rotation));
  for (int axis = 0; axis < 3; ++axis) result[axis] *= scale[axis];
  result[3] = Vec4d(translation, 1);
  return result;
}

Mat3d orthogonalFactor(const Mat3d& matrix) {
  const Mat3d gram = glm::transpose(matrix) * matrix;
  const double unevenness = std::abs(gram[1][1] - gram[0][0]) + std::abs(gram[2][2] - gram[0][0]) +
                            std::abs(gram[0][1]) + std::abs(gram[0][2]) + std::abs(gram[1][2]);
  // The usual case: a rotation and a uniform scale.
  if (unevenness < 1e-12 * gram[0][0]) return matrix * (1 / std::sqrt(gram[0][0]));

  // The singular value decomposition U S V^T gives Q = U V^T; U is completed where S has zeros.
  const Mat3d v = symmetricEigen(gram).axes;
  const Mat3d stretched = matrix * v;
  const double longest = glm::length(stretched[2]);
  if (!(longest > 0)) return Mat3d(1);
  Mat3d u;
  u[2] = stretched[2] / longest;
  const Vec3d second = stretched[1] - u[2] * glm::dot(u[2], stretched[1]);
  u[1] = glm::length(second) > 1e-12 * longest ? glm::normalize(second) : anyPerpendicular(u[2]);
  u[0] = glm::cross(u[1], u[2]);
  if (glm::dot(u[0], stretched[0]) < -1e-12 * longest) u[0] = -u[0];
  return u * glm::transpose(v);
}

Mat3d normalMatrix(const Mat3d& matrix) {
  const Mat3d cofactors(glm::cross(matrix[1], matrix[2]), glm::cross(matrix[2], matrix[0]),
                        glm::cross(matrix[0], matrix[1]));
  return glm::determinant(matrix) < 0 ? -cofactors : cofactors;
}

double largestStretch(const Mat3d& matrix) {
  const Mat3d gram = glm::transpose(matrix) * matrix;
  double bound = 0;  // Gershgorin's, on the largest eigenvalue
  for (int i = 0; i < 3; ++i) bound = std::max(bound, glm::dot(glm::abs(gram[i]), Vec3d(1)));
  return std::sqrt(bound);
}

SymmetricEigen symmetricEigen(const Mat3d& matrix) {
  constexpr int kMaxSweeps = 12;  // convergence is quadratic; five are usually enough
  Mat3d diagonal = matrix;
  Mat3d axes(1);
  const double negligible = 1e-15 * (std::abs(matrix[0][0]) + std::abs(matrix[1][1]) + std::abs(matrix[2][2]));
  for (int sweep = 0; sweep < kMaxSweeps; ++sweep) {
    if (std::abs(diagonal[0][1]) + std::abs(diagonal[0][2]) + std::abs(diagonal[1][2]) <= negligible) break;
    rotateAway(diagonal, axes, 0, 1);
    rotateAway(diagonal, axes, 0, 2);
    rotateAway(diagonal, axes, 1, 2);
  }
  SymmetricEigen result{{diagonal[0][0], diagonal[1][1], diagonal[2][2]}, axes};
  for (const int i : {0, 1, 0}) {
    if (result.values[i] <= result.values[i + 1]) continue;
    std::swap(result.values[i], result.values[i + 1]);
    std::swap(result.axes[i], result.axes[i + 1]);
    result.axes[i] = -result.axes[i];  // a swap alone would make a mirror
  }
  return result;
}

}  // namespace terrazzo
