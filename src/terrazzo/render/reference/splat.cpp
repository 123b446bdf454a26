#include "terrazzo/render/reference/splat.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/render/prepared/pixel.h"
#include "terrazzo/render/reference/shadow.h"

namespace terrazzo::reference {
namespace {

Vec3d colorTowards(std::span<const Vec3> coefficients, const Vec3d& direction, const Style& style) {
  const auto basis = shBasis(direction);
  Vec3d color(0.5);
  const size_t count = std::min<size_t>(coefficients.size(), shCoefficientCount(style.shOrder));
  for (size_t k = style.shOnly ? 1 : 0; k < count; ++k) color += basis[k] * Vec3d(coefficients[k]);
  return glm::max(color, 0.0) * Vec3d(style.tint);
}

}  // namespace

SplatProjector::SplatProjector(const Placement& placement)
    : placement_(placement),
      shFromCamera_(glm::transpose(orthogonalFactor(Mat3d(placement.cameraFromModel)))),
      cutouts_(placement.instance.style.cutouts, placement.instance.worldFromModel) {}

std::optional<SeenSplat> SplatProjector::project(const Vec3d& position, float opacityLogit,
                                                 std::span<const Vec3> sh) const {
  const Instance& instance = placement_.instance;
  const Vec3d center = transformPoint(placement_.cameraFromModel, position);
  const double depth = placement_.optics.depthOf(center);
  if (!(depth > placement_.nearPlane) || !cutouts_.keeps(position)) return std::nullopt;
  const bool parallel = placement_.pass.camera.lens.projection == Projection::Orthographic;
  const Vec3d sight = parallel ? Vec3d(0, 0, 1) : glm::normalize(center);
  const Vec3d color = colorTowards(sh, shFromCamera_ * sight, instance.style);
  return SeenSplat{
      .center = center,
      .pixel = placement_.optics.pixelOf(center),
      .opacity = instance.opacity * std::min(1.0F, instance.style.opacityScale * opacityFromLogit(opacityLogit)),
      .fragment = {.samples = (1U << kSamples) - 1,
                   .depth = depth,
                   .color = color * shadowDimming(placement_.pass.lights, {center}),
                   .id = instance.id}};
}

Primitive SplatProjector::primitiveOf(const SeenSplat& splat, Vec2d reach,
                                      std::function<double(const Vec2d&)> shapeAt) const {
  const double maxAlpha = placement_.pass.maxSplatAlpha;
  const double period = columnPeriod(placement_.pass.camera);
  if (std::abs(splat.pixel.x - placement_.pass.camera.principal.x) + reach.x > period / 2) reach.x = kInfinity;
  const auto add = [=, shapeAt = std::move(shapeAt)](int x, int y, std::vector<Fragment>& fragments) {
    const double alpha =
        splat.opacity * shapeAt({std::remainder(x + 0.5 - splat.pixel.x, period), y + 0.5 - splat.pixel.y});
    if (alpha >= kMinSplatAlpha) fragments.emplace_back(splat.fragment).alpha = std::min(alpha, maxAlpha);
  };
  return {splat.pixel - reach, splat.pixel + reach, add};
}

}  // namespace terrazzo::reference
