// Plans the passes that draw a shadow map on the GPU, and holds its texels there.
#pragma once

#include "terrazzo/render/gpu/pass_plan.h"
#include "terrazzo/render/shadow/shadow_plan.h"

namespace terrazzo::gpu {

// A shadow map on the device. It is drawn in the submission of the first frame that needs it.
struct ShadowTexels final : DeviceShadow {
  ShadowTexels(const ShadowPlan& plan, Gpu& gpu, DerivedCache& cache);

  Memory texels;
  Memory underSplats;                                   // may be empty
  std::vector<std::shared_ptr<const PassPlan>> passes;  // empty once a submission has drawn them completely
};

}  // namespace terrazzo::gpu
