// Vectors, matrices and boxes. A matrix named bFromA takes points of frame A to frame B.
#pragma once

#include <glm/glm.hpp>
#include <glm/gtc/quaternion.hpp>
#include <limits>

namespace terrazzo {

using Vec2 = glm::vec2;
using Vec3 = glm::vec3;
using Vec4 = glm::vec4;
using Quat = glm::quat;  // constructed as (w, x, y, z)
using Mat3 = glm::mat3;  // column-major, like all the matrices here: m[column][row]
using Vec2d = glm::dvec2;
using Vec3d = glm::dvec3;
using Vec4d = glm::dvec4;
using Quatd = glm::dquat;
using Mat3d = glm::dmat3;
using Mat4d = glm::dmat4;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// An axis-aligned box, empty until a point is added.
struct Box {
  Vec3d min{kInfinity};
  Vec3d max{-kInfinity};

  void add(const Vec3d& point) {
    min = glm::min(min, point);
    max = glm::max(max, point);
  }
  bool empty() const { return min.x > max.x; }
  Vec3d center() const { return (min + max) / 2.0; }
  Vec3d size() const { return max - min; }
};

inline Vec3d transformPoint(const Mat4d& bFromA, const Vec3d& point) {
  return Vec3d(bFromA[0]) * point.x + Vec3d(bFromA[1]) * point.y + Vec3d(bFromA[2]) * point.z + Vec3d(bFromA[3]);
}

// Returns a unit vector perpendicular to `unit`.
Vec3d anyPerpendicular(const Vec3d& unit);

template <class Points>
Box boxAround(const Points& points, const Mat4d& newFromOld = Mat4d(1)) {
  Box box;
  for (const Vec3d point : points) box.add(transformPoint(newFromOld, point));
  return box;
}

// Composes them in glTF's order: scale, then rotation, then translation.
Mat4d composeTransform(const Vec3d& translation, const Quatd& rotation, const Vec3d& scale);

inline Mat4d translationBy(const Vec3d& offset) { return composeTransform(offset, Quatd(1, 0, 0, 0), Vec3d(1)); }

// Returns Q of the polar decomposition M = Q P. Q is a reflection if M mirrors, and is orthogonal even if M is
// singular.
Mat3d orthogonalFactor(const Mat3d& matrix);

// Returns the matrix that transforms normals, up to length. Unlike the inverse transpose, it always exists.
Mat3d normalMatrix(const Mat3d& matrix);

// An upper bound on how much `matrix` lengthens a vector, exact for rotations and uniform scales.
double largestStretch(const Mat3d& matrix);

// The eigendecomposition axes * diag(values) * transpose(axes). `axes` is a rotation, and `values` ascend.
struct SymmetricEigen {
  Vec3d values;
  Mat3d axes;
};
SymmetricEigen symmetricEigen(const Mat3d& matrix);

}  // namespace terrazzo
