// Finds gaps where the anchors do not cover the proxy, in views from beside the training cameras. A wall that few
// photographs show is learned with gaps. Culling removes what lies behind the proxy, so the background shows there.
#pragma once

#include "terrazzo/render/frame.h"
#include "terrazzo/train/methods/anchors/proxy_sites.h"
#include "terrazzo/train/run/random.h"

namespace terrazzo::train::anchor {

// Returns a random low-resolution camera near a training camera, on the same side of the proxy.
Camera cameraNearTrainingView(const Workspace& workspace, const RayCaster& proxy, Random& random);

// Appends a site for each patch of `frame` that has the proxy behind all of it and is not opaque. The site's error is
// the share of the light that passes. The frame needs floatColor and depth.
void findProxyGaps(const Frame& frame, const Camera& camera, const RayCaster& proxy, const Vec3d& origin,
                   std::vector<ProxySite>& gaps);

}  // namespace terrazzo::train::anchor
