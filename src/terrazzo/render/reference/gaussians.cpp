// Projection as in "3D Gaussian Splatting for Real-Time Radiance Field Rendering".
#include <algorithm>
#include <cmath>

#include "terrazzo/render/pixel.h"
#include "terrazzo/render/reference/primitive.h"

namespace terrazzo::reference {
namespace {

constexpr double kFilter = kScreenFilterVariance;

double squaredLength(const Vec3d& vector) { return glm::dot(vector, vector); }

Vec3d colorTowards(std::span<const Vec3> coefficients, const Vec3d& direction) {
  const auto basis = shBasis(direction);
  Vec3d color(0.5);
  for (size_t k = 0; k < coefficients.size(); ++k) color += basis[k] * Vec3d(coefficients[k]);
  return glm::max(color, 0.0);
}

// The normal of the plane on which rays near `ray` meet the Gaussian's peak: inverse(covariance) * ray, turned to
// the camera. It is the short axis of a flat splat. A line or a point has none, and faces the camera.
Vec3d peakPlaneNormal(const Mat3d& axes, const Vec3d& ray) {
  const Mat3d cofactors = normalMatrix(axes);
  const Vec3d normal = cofactors * (glm::transpose(cofactors) * ray);
  return -glm::normalize(glm::length(normal) > 0 ? normal : ray);
}

}  // namespace

void addPrimitives(const Gaussians& gaussians, const Placement& placement, std::vector<Primitive>& primitives) {
  const Camera& camera = placement.camera;
  const JacobianLimits limits(camera);
  const Mat3d linear(placement.cameraFromModel);
  const Mat3d shFromCamera = glm::transpose(orthogonalFactor(linear));
  for (size_t i = 0; i < gaussians.size(); ++i) {
    const Vec3d center = transformPoint(placement.cameraFromModel, gaussians.positions[i]);
    if (!(center.z > placement.nearPlane)) continue;
    const Vec2d mean = Vec2d(center) / center.z * camera.focal + camera.principal;

    const Vec2d slope = glm::clamp(Vec2d(center) / center.z, limits.min, limits.max);
    const Mat3d axes = linear * gaussians.axes(i);
    const Vec3d alongX = Vec3d(1, 0, -slope.x) * axes * (camera.focal.x / center.z);
    const Vec3d alongY = Vec3d(0, 1, -slope.y) * axes * (camera.focal.y / center.z);
    const Vec2d variance = Vec2d(glm::dot(alongX, alongX), glm::dot(alongY, alongY)) + kFilter;
    // Determinants and distances are sums of squares: the usual differences cancel for a long needle.
    const double sharpDeterminant = squaredLength(glm::cross(alongX, alongY));
    const double determinant = sharpDeterminant + kFilter * (variance.x + variance.y - kFilter);

    double opacity = placement.instance.opacity * opacityFromLogit(gaussians.opacityLogits[i]);
    if (gaussians.antialiased)
      opacity *= std::max<double>(kMinAntialiasFactor, std::sqrt(sharpDeterminant / determinant));
    if (!(opacity >= kMinSplatAlpha)) continue;

    const Fragment shared{.samples = (1U << kSamples) - 1,
                          .depth = center.z,
                          .color = colorTowards(gaussians.shOf(i), shFromCamera * glm::normalize(center)),
                          .normal = peakPlaneNormal(axes, Vec3d(slope, 1)),
                          .id = placement.instance.id};
    const Vec2d reach = glm::sqrt(2 * std::log(opacity / kMinSplatAlpha) * variance);
    primitives.push_back({mean - reach, mean + reach, [=](int x, int y, std::vector<Fragment>& fragments) {
                            const Vec2d offset = Vec2d(x + 0.5, y + 0.5) - mean;
                            const double spread = squaredLength(offset.x * alongY - offset.y * alongX) +
                                                  kFilter * glm::dot(offset, offset);
                            const double alpha = opacity * std::exp(-0.5 * spread / determinant);
                            if (!(alpha >= kMinSplatAlpha)) return;
                            fragments.emplace_back(shared).alpha = std::min<double>(alpha, kMaxSplatAlpha);
                          }});
  }
}

}  // namespace terrazzo::reference
