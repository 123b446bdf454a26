// A wall that few photographs show is learned with gaps. Once all behind it is culled, the sky shows through them. So
// views from beside the cameras look for places where the proxy is not covered.
#pragma once

#include "terrazzo/render/frame.h"
#include "terrazzo/train/methods/anchors/proxy_sites.h"
#include "terrazzo/train/run/random.h"

namespace terrazzo::train::anchor {

// A small picture from near one of the training cameras, on the same side of the proxy.
Camera cameraAside(const Workspace& workspace, const RayCaster& proxy, Random& random);

// A site for each patch of `frame` that has the proxy behind all of it, and sees through that. Its error is the share
// of the light that passes. The frame needs floatColor and depth.
void findProxyGaps(const Frame& frame, const Camera& camera, const RayCaster& proxy, const Vec3d& origin,
                   std::vector<ProxySite>& gaps);

}  // namespace terrazzo::train::anchor
