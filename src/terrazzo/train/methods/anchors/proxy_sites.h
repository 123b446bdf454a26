// Finds sites for new anchors on the proxy, behind the patches of a frame with the largest error. This is section 4.3
// of "Proxy-GS".
#pragma once

#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo::train::anchor {

// Checkpoints store this as raw doubles, so a change here needs a new checkpoint version.
struct ProxySite {
  Vec3d position;  // from the origin
  Vec3d normal;
  Vec3d color;
  Vec3d ray;    // from the camera
  double side;  // of the patch, at that depth
  double error;
};

// Returns where the ray through a place in the picture meets the proxy. The colour and the error are not set. `proxy`
// is relative to `origin`.
std::optional<ProxySite> siteBehind(const Vec2d& place, const Camera& camera, const RayCaster& proxy,
                                    const Vec3d& origin);

// Appends a site for each patch that has the proxy behind it.
void findProxySites(std::span<const PatchResidual> patches, const PhotoTarget& target, const Camera& camera,
                    const RayCaster& proxy, const Vec3d& origin, std::vector<ProxySite>& sites);

}  // namespace terrazzo::train::anchor
