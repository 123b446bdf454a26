// The reference projection of Gaussians, as in "3D Gaussian Splatting for Real-Time Radiance Field Rendering".
#include <algorithm>
#include <cmath>

#include "terrazzo/model/splat_mask.h"
#include "terrazzo/render/prepared/pixel.h"
#include "terrazzo/render/prepared/points.h"
#include "terrazzo/render/reference/linearized.h"
#include "terrazzo/render/reference/splat.h"

namespace terrazzo::reference {
namespace {

double squaredLength(const Vec3d& vector) { return glm::dot(vector, vector); }

// The normal of the plane on which rays near `ray` meet the Gaussian's peak: inverse(covariance) * ray, turned to
// the camera. It is the short axis of a flat splat. A line or a point has none, and faces the camera.
Vec3d peakPlaneNormal(const Mat3d& axes, const Vec3d& ray) {
  const Mat3d cofactors = normalMatrix(axes);
  const Vec3d normal = cofactors * (glm::transpose(cofactors) * ray);
  return -glm::normalize(glm::length(normal) > 0 ? normal : ray);
}

void addSplats(const Gaussians& gaussians, double filter, const Placement& placement,
               std::vector<Primitive>& primitives) {
  const SplatProjector projector(placement);
  for (size_t i = 0; i < gaussians.size(); ++i) {
    if (masksOut(placement.instance, i)) continue;
    std::optional<SeenSplat> splat =
        projector.project(gaussians.positions[i], gaussians.opacityLogits[i], gaussians.shOf(i));
    if (!splat) continue;
    const Linearized change = linearizedAt(placement.pass.camera, placement.optics, splat->center);
    const Mat3d axes =
        Mat3d(placement.cameraFromModel) * gaussians.axes(i) * double{placement.instance.style.splatScale};
    const Vec3d alongX = change.column * axes;
    const Vec3d alongY = change.row * axes;
    const Vec2d variance = Vec2d(glm::dot(alongX, alongX), glm::dot(alongY, alongY)) + filter;
    // Determinants and distances are sums of squares: the usual differences cancel for a long needle.
    const double sharpDeterminant = squaredLength(glm::cross(alongX, alongY));
    const double determinant = sharpDeterminant + filter * (variance.x + variance.y - filter);

    if (gaussians.antialiased)
      splat->opacity *= std::max<double>(kMinAntialiasFactor, std::sqrt(sharpDeterminant / determinant));
    if (!(splat->opacity >= kMinSplatAlpha)) continue;

    splat->fragment.normal = peakPlaneNormal(axes, glm::normalize(glm::cross(change.column, change.row)));
    projector.place(i, axes * double{kGaussianReach}, peakPlaneNormal(axes, projector.rayTo(splat->center)), *splat);
    const Vec2d reach = glm::sqrt(2 * std::log(splat->opacity / kMinSplatAlpha) * variance);
    primitives.push_back(projector.primitiveOf(*splat, reach, [=](const Vec2d& offset) {
      const double spread = squaredLength(offset.x * alongY - offset.y * alongX) + filter * glm::dot(offset, offset);
      return std::exp(-0.5 * spread / determinant);
    }));
  }
}

}  // namespace

void addPrimitives(const Gaussians& gaussians, const Placement& placement, std::vector<Primitive>& primitives) {
  addSplats(gaussians, placement.instance.style.filterVariance.value_or(kScreenFilterVariance), placement, primitives);
}

void addPrimitives(const PointCloud& cloud, const Placement& placement, std::vector<Primitive>& primitives) {
  addSplats(gaussiansOf(cloud), kPointVariance, placement, primitives);
}

}  // namespace terrazzo::reference
