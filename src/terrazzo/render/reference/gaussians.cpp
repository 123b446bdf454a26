// Projection as in "3D Gaussian Splatting for Real-Time Radiance Field Rendering".
#include <algorithm>
#include <cmath>

#include "terrazzo/render/pixel.h"
#include "terrazzo/render/points.h"
#include "terrazzo/render/reference/linearized.h"
#include "terrazzo/render/reference/primitive.h"
#include "terrazzo/render/reference/shadow.h"

namespace terrazzo::reference {
namespace {

double squaredLength(const Vec3d& vector) { return glm::dot(vector, vector); }

Vec3d colorTowards(std::span<const Vec3> coefficients, const Vec3d& direction, const Style& style) {
  const auto basis = shBasis(direction);
  Vec3d color(0.5);
  const size_t count = std::min<size_t>(coefficients.size(), shCoefficientCount(style.shOrder));
  for (size_t k = style.shOnly ? 1 : 0; k < count; ++k) color += basis[k] * Vec3d(coefficients[k]);
  return glm::max(color, 0.0) * Vec3d(style.tint);
}

// The normal of the plane on which rays near `ray` meet the Gaussian's peak: inverse(covariance) * ray, turned to
// the camera. It is the short axis of a flat splat. A line or a point has none, and faces the camera.
Vec3d peakPlaneNormal(const Mat3d& axes, const Vec3d& ray) {
  const Mat3d cofactors = normalMatrix(axes);
  const Vec3d normal = cofactors * (glm::transpose(cofactors) * ray);
  return -glm::normalize(glm::length(normal) > 0 ? normal : ray);
}

void addSplats(const Gaussians& gaussians, double filter, const Placement& placement,
               std::vector<Primitive>& primitives) {
  const Camera& camera = placement.pass.camera;
  const Style& style = placement.instance.style;
  const Mat3d linear(placement.cameraFromModel);
  const Mat3d shFromCamera = glm::transpose(orthogonalFactor(linear));
  const CutoutTest cutouts(style.cutouts, placement.instance.worldFromModel);
  const double maxAlpha = placement.pass.maxSplatAlpha;
  const double period = columnPeriod(camera);
  for (size_t i = 0; i < gaussians.size(); ++i) {
    const Vec3d center = transformPoint(placement.cameraFromModel, gaussians.positions[i]);
    const double depth = placement.optics.depthOf(center);
    if (!(depth > placement.nearPlane) || !cutouts.keeps(gaussians.positions[i])) continue;
    const Vec2d mean = placement.optics.pixelOf(center);

    const Linearized change = linearizedAt(camera, placement.optics, center);
    const Mat3d axes = linear * gaussians.axes(i) * double{style.splatScale};
    const Vec3d alongX = change.column * axes;
    const Vec3d alongY = change.row * axes;
    const Vec2d variance = Vec2d(glm::dot(alongX, alongX), glm::dot(alongY, alongY)) + filter;
    // Determinants and distances are sums of squares: the usual differences cancel for a long needle.
    const double sharpDeterminant = squaredLength(glm::cross(alongX, alongY));
    const double determinant = sharpDeterminant + filter * (variance.x + variance.y - filter);

    double opacity =
        placement.instance.opacity * std::min(1.0F, style.opacityScale * opacityFromLogit(gaussians.opacityLogits[i]));
    if (gaussians.antialiased)
      opacity *= std::max<double>(kMinAntialiasFactor, std::sqrt(sharpDeterminant / determinant));
    if (!(opacity >= kMinSplatAlpha)) continue;

    const Vec3d sight = camera.lens.projection == Projection::Orthographic ? Vec3d(0, 0, 1) : glm::normalize(center);
    const Fragment shared{.samples = (1U << kSamples) - 1,
                          .depth = depth,
                          .color = colorTowards(gaussians.shOf(i), shFromCamera * sight, style) *
                                   shadowDimming(placement.pass.lights, {center}),
                          .normal = peakPlaneNormal(axes, glm::normalize(glm::cross(change.column, change.row))),
                          .id = placement.instance.id};
    Vec2d reach = glm::sqrt(2 * std::log(opacity / kMinSplatAlpha) * variance);
    if (std::abs(mean.x - camera.principal.x) + reach.x > period / 2) reach.x = kInfinity;
    primitives.push_back({mean - reach, mean + reach, [=](int x, int y, std::vector<Fragment>& fragments) {
                            const Vec2d offset(std::remainder(x + 0.5 - mean.x, period), y + 0.5 - mean.y);
                            const double spread = squaredLength(offset.x * alongY - offset.y * alongX) +
                                                  filter * glm::dot(offset, offset);
                            const double alpha = opacity * std::exp(-0.5 * spread / determinant);
                            if (!(alpha >= kMinSplatAlpha)) return;
                            fragments.emplace_back(shared).alpha = std::min(alpha, maxAlpha);
                          }});
  }
}

}  // namespace

void addPrimitives(const Gaussians& gaussians, const Placement& placement, std::vector<Primitive>& primitives) {
  addSplats(gaussians, kScreenFilterVariance, placement, primitives);
}

void addPrimitives(const PointCloud& cloud, const Placement& placement, std::vector<Primitive>& primitives) {
  addSplats(gaussiansOf(cloud), kPointVariance, placement, primitives);
}

}  // namespace terrazzo::reference
