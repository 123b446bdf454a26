#include "terrazzo/render/reference/splat.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/model/surface_binding.h"
#include "terrazzo/render/prepared/pixel.h"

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
      .fragment = {.centerDepth = depth, .color = color, .id = instance.id}};
}

Vec3d SplatProjector::rayTo(const Vec3d& point) const {
  const bool parallel = placement_.pass.camera.lens.projection == Projection::Orthographic;
  return parallel ? Vec3d(0, 0, 1) : point / placement_.optics.depthOf(point);
}

void SplatProjector::place(size_t index, const Mat3d& extent, const Vec3d& normal, SeenSplat& splat) const {
  const Instance& instance = placement_.instance;
  SplatFragment& fragment = splat.fragment;
  const Vec3d ray = rayTo(splat.center);
  const auto reachAlong = [&](const Vec3d& direction) { return glm::length(direction * extent); };
  splat.planePoint = splat.center;
  fragment.nearest = fragment.farthest = fragment.centerDepth;
  splat.planeNormal = ray;
  if (instance.style.depthAtCenter) return;

  const double reach = reachAlong(placement_.pass.camera.lens.seesAround() ? ray : Vec3d(0, 0, 1));
  fragment.nearest -= reach;
  fragment.farthest += reach;
  const Vec4d bound = liesOnSurface(instance) ? Vec4d(instance.surface->planes[index]) : Vec4d(0);
  if (Vec3d(bound) == Vec3d(0)) {
    splat.planeNormal = normal;
    const double slant = std::abs(glm::dot(normal, ray));
    fragment.deviation = slant > 0 ? std::min(reach, reachAlong(normal) / slant) / kGaussianReach : 0;
  } else {
    const Mat3d linear(placement_.cameraFromModel);
    const Vec3d across = glm::normalize(normalMatrix(linear) * Vec3d(bound));
    const Vec3d shift = linear * Vec3d(bound) * bound.w;
    const double gap = std::abs(glm::dot(across, shift)) + reachAlong(across);
    const double slant = 1 / std::abs(glm::dot(across, ray));
    splat.planePoint += shift;
    splat.planeNormal = across;
    fragment.nearest -= gap * std::min<double>(slant, kMostSlantNearer);
    fragment.farthest += gap * std::min<double>(slant, kMostSlantFarther);
  }
  fragment.nearest = std::max(fragment.nearest, placement_.nearPlane);
}

Primitive SplatProjector::primitiveOf(const SeenSplat& splat, Vec2d reach,
                                      std::function<double(const Vec2d&)> shapeAt) const {
  const double maxAlpha = placement_.pass.maxSplatAlpha;
  const double period = columnPeriod(placement_.pass.camera);
  if (std::abs(splat.pixel.x - placement_.pass.camera.principal.x) + reach.x > period / 2) reach.x = kInfinity;
  const Optics& optics = placement_.optics;
  const bool parallel = placement_.pass.camera.lens.projection == Projection::Orthographic;
  const auto add = [=, &optics, shapeAt = std::move(shapeAt)](int x, int y, PixelFragments& fragments) {
    const double alpha =
        splat.opacity * shapeAt({std::remainder(x + 0.5 - splat.pixel.x, period), y + 0.5 - splat.pixel.y});
    if (!(alpha >= kMinSplatAlpha)) return;
    SplatFragment& fragment = fragments.splats.emplace_back(splat.fragment);
    fragment.alpha = std::min(alpha, maxAlpha);
    const Ray ray = optics.rayThrough({x + 0.5, y + 0.5});
    const Vec3d& normal = splat.planeNormal;
    const double depth = glm::dot(normal, splat.planePoint - ray.origin) / glm::dot(normal, ray.direction);
    const bool meets = parallel ? !std::isnan(depth) : depth > 0;
    fragment.depth = meets ? glm::clamp(depth, fragment.nearest, fragment.farthest) : fragment.farthest;
  };
  return {splat.pixel - reach, splat.pixel + reach, add};
}

}  // namespace terrazzo::reference
