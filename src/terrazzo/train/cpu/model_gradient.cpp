#include "terrazzo/train/cpu/model_gradient.h"

#include "terrazzo/render/prepared/packed_splats.h"

namespace terrazzo::train {

Mat3d setShapeGradient(const cpu::SplatGradient& group, size_t lane, const Gaussians& splats, size_t splat,
                       Gaussians& gradients) {
  const Vec3d own = inLane(group.gaussian.variances, lane);
  const Vec3d mixed = inLane(group.gaussian.covariances, lane);
  const Mat3d axes = splats.axes(splat);
  const Mat3d axesGradient =
      2.0 * Mat3d(own.x, mixed.z, mixed.y, mixed.z, own.y, mixed.x, mixed.y, mixed.x, own.z) * axes;
  Vec3d rotationGradient(0);
  for (int axis = 0; axis < 3; ++axis) {
    gradients.logScales[splat][axis] = static_cast<float>(glm::dot(axes[axis], axesGradient[axis]));
    rotationGradient += glm::cross(axes[axis], axesGradient[axis]);
  }
  // A small rotation t multiplies the quaternion by (1, t / 2).
  const Quatd rotation = splats.rotations[splat];
  gradients.rotations[splat] = Quatd(0, 2.0 * rotationGradient / glm::dot(rotation, rotation)) * rotation;
  gradients.positions[splat] = inLane(group.position, lane);
  return axesGradient * glm::transpose(axes);
}

// TriangleSplatGroup defines the two vectors, `first` and `second`, that stand for the corners.
Mat3d setShapeGradient(const cpu::SplatGradient& group, size_t lane, const TriangleSplats& splats, size_t splat,
                       TriangleSplats& gradients) {
  const Vec3 firstGradient = inLane(group.triangle.first, lane);
  const Vec3 gapGradient = inLane(group.triangle.second, lane) / (2 * kHalfRoot3);
  const Vec3 sharedGradient = (inLane(group.position, lane) - firstGradient) / 3.0F;
  std::ranges::copy(
      std::array{sharedGradient + firstGradient, sharedGradient + gapGradient, sharedGradient - gapGradient},
      gradients.cornersOf(splat).begin());
  const float sigma = splats.sigmas[splat];
  if (sigma >= TriangleSplats::kMinSigma && sigma <= TriangleSplats::kMaxSigma)
    gradients.sigmas[splat] = group.triangle.logSigma[lane] / sigma;
  Mat3d shapeGradient(0);
  for (size_t corner = 0; corner < 3; ++corner) {
    shapeGradient += glm::outerProduct(Vec3d(gradients.cornersOf(splat)[corner]),
                                       Vec3d(splats.cornersOf(splat)[corner]) - splats.centerOf(splat));
  }
  return shapeGradient;
}

}  // namespace terrazzo::train
