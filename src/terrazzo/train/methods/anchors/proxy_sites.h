// Section 4.3 of "Proxy-GS": the places on the proxy behind the patches of a frame that are most in error.
#pragma once

#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo::train::anchor {

// Nothing but doubles. A change here is a new version of the checkpoint.
struct ProxySite {
  Vec3d position;  // from the origin
  Vec3d normal;
  Vec3d color;
  Vec3d ray;    // from the camera
  double side;  // of the patch, there
  double error;
};

// Where the ray through a place in the picture meets the proxy, with no colour or error. `proxy` is relative to
// `origin`.
std::optional<ProxySite> siteBehind(const Vec2d& place, const Camera& camera, const RayCaster& proxy,
                                    const Vec3d& origin);

// Appends a site for each patch that has the proxy behind it.
void findProxySites(std::span<const PatchResidual> patches, const PhotoTarget& target, const Camera& camera,
                    const RayCaster& proxy, const Vec3d& origin, std::vector<ProxySite>& sites);

}  // namespace terrazzo::train::anchor
