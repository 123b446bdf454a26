// Makes the pass of a draw list as a Renderer does, for a caller that draws it into something other than a Frame.
#pragma once

#include <functional>

#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/backend/pass.h"

namespace terrazzo {

// The pass is valid only during the call.
using PassUser = std::function<void(const Pass&)>;

// `depthBuffer` replaces the list's, and is not checked. The maker keeps shadow maps and probes from call to call.
using PassMaker = std::function<void(const DrawList&, const Camera&, const FloatImage* depthBuffer, const PassUser&)>;

PassMaker passMakerOn(std::shared_ptr<Device> device);

}  // namespace terrazzo
