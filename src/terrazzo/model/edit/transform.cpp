#include "terrazzo/model/edit/transform.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

void movePoints(std::span<Vec3> points, const Mat4d& newFromOld) {
  for (Vec3& point : points) point = transformPoint(newFromOld, point);
}

void turnNormals(std::span<Vec3> normals, const Mat3d& linear) {
  const Mat3d forNormals = normalMatrix(linear);
  for (Vec3& normal : normals) {
    const Vec3d turned = forNormals * Vec3d(normal);
    normal = glm::length(turned) > 0 ? glm::normalize(turned) : turned;
  }
}

// The factor by which `linear` scales, if it keeps angles to within a float's precision.
std::optional<double> uniformScale(const Mat3d& linear) {
  const Vec3d squares = symmetricEigen(glm::transpose(linear) * linear).values;
  if (!(squares[0] > squares[2] * (1 - 1e-7))) return std::nullopt;
  return std::sqrt(squares[1]);
}

}  // namespace

// The new axes are the eigenvectors of the new covariance.
void reshape(Gaussians& gaussians, size_t splat, const Mat3d& linear) {
  const Mat3d axes = linear * gaussians.axes(splat);
  const SymmetricEigen eigen = symmetricEigen(axes * glm::transpose(axes));
  const auto isFlat = [&](int axis) { return axes[axis] == Vec3d(0); };
  const int flatAxes = isFlat(0) + isFlat(1) + isFlat(2);
  for (int axis = 0; axis < 3; ++axis) {
    // Measured along the eigenvector, because a small eigenvalue drowns in the rounding of a large one.
    const double deviation = axis < flatAxes ? 0 : glm::length(eigen.axes[axis] * axes);
    gaussians.logScales[splat][axis] = static_cast<float>(std::log(deviation));
  }
  gaussians.rotations[splat] = glm::quat_cast(eigen.axes);
}

Gaussians transformed(Gaussians gaussians, const Mat4d& newFromOld) {
  if (newFromOld == Mat4d(1)) return gaussians;
  movePoints(gaussians.positions, newFromOld);
  const Mat3d linear(newFromOld);
  if (linear == Mat3d(1)) return gaussians;

  const Mat3d orthogonal = orthogonalFactor(linear);
  const ShRotation shRotation(orthogonal);
  // A Gaussian is symmetric about its centre, so a mirror Q shapes it as the rotation -Q does.
  const Quatd turn = glm::quat_cast(glm::determinant(orthogonal) < 0 ? -orthogonal : orthogonal);
  const std::optional<double> scale = uniformScale(linear);
  parallelRanges(gaussians.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t splat = begin; splat < end; ++splat) {
      shRotation.apply(gaussians.shOf(splat));
      if (scale) {
        gaussians.rotations[splat] = turn * Quatd(gaussians.rotations[splat]);
        gaussians.logScales[splat] += static_cast<float>(std::log(*scale));
      } else {
        reshape(gaussians, splat, linear);
      }
    }
  });
  return gaussians;
}

TriangleSplats transformed(TriangleSplats splats, const Mat4d& newFromOld) {
  if (newFromOld == Mat4d(1)) return splats;
  movePoints(splats.positions, newFromOld);
  if (Mat3d(newFromOld) == Mat3d(1)) return splats;
  const ShRotation shRotation(orthogonalFactor(Mat3d(newFromOld)));
  parallelRanges(splats.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t splat = begin; splat < end; ++splat) shRotation.apply(splats.shOf(splat));
  });
  return splats;
}

Mesh transformed(Mesh mesh, const Mat4d& newFromOld) {
  if (newFromOld == Mat4d(1)) return mesh;
  movePoints(mesh.positions, newFromOld);
  const Mat3d linear(newFromOld);
  turnNormals(mesh.normals, linear);
  if (glm::determinant(linear) < 0) mesh.turnFacesOver();
  if (mesh.material.refraction) mesh.material.refraction->thickness *= static_cast<float>(largestStretch(linear));
  return mesh;
}

PointCloud transformed(PointCloud cloud, const Mat4d& newFromOld) {
  if (newFromOld == Mat4d(1)) return cloud;
  movePoints(cloud.positions, newFromOld);
  turnNormals(cloud.normals, Mat3d(newFromOld));
  return cloud;
}

}  // namespace terrazzo
