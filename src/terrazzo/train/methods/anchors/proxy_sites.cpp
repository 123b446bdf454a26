#include "terrazzo/train/methods/anchors/proxy_sites.h"

namespace terrazzo::train::anchor {

std::optional<ProxySite> siteBehind(const Vec2d& place, const Camera& camera, const RayCaster& proxy,
                                    const Vec3d& origin) {
  const Vec3d eye = camera.position - origin;
  const Vec3d direction = camera.worldFromCamera * Vec3d((place - camera.principal) / camera.focal, 1);
  const std::optional<RayCaster::Hit> hit = proxy.firstHit(eye, direction);
  if (!hit) return std::nullopt;
  const Vec3d ray = Vec3d(hit->position) - eye;
  const double side = kPatchSide * glm::dot(ray, camera.worldFromCamera[2]) / camera.focal.y;
  if (!(side > 0)) return std::nullopt;
  return ProxySite{.position = hit->position, .normal = hit->normal, .ray = ray, .side = side};
}

void findProxySites(std::span<const PatchResidual> patches, const PhotoTarget& target, const Camera& camera,
                    const RayCaster& proxy, const Vec3d& origin, std::vector<ProxySite>& sites) {
  for (const auto& [pixel, error] : patches) {
    std::optional<ProxySite> site = siteBehind(Vec2d(pixel) + 0.5, camera, proxy, origin);
    if (!site) continue;
    site->color = target.colorAt(pixel.x, pixel.y) / target.gain;
    site->error = error;
    sites.push_back(*site);
  }
}

}  // namespace terrazzo::train::anchor
