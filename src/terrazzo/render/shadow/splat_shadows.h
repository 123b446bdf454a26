// Decides how far splats shade meshes. Under a captured ceiling they must not, or no light would reach a mesh indoors.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/render/backend/rasterizer.h"

namespace terrazzo {

// The shadow of splats on meshes.
struct SplatShadow {
  float share = 0;
  double reach = kInfinity;  // which leaves out a captured sky
};

// It serves the lights of one frame. What lies above a place does not depend on the light, so it is drawn only once.
class SplatShadows {
 public:
  // `plans` must have a map. Every call must have the same splats and the same up.
  SplatShadow shadowOf(const ShadowPlans& plans, const ShadowSource& source, Rasterizer& side);

 private:
  struct Known {
    Vec3d place;
    SplatShadow shadow;
  };
  std::vector<Known> known_;
};

// Returns the median depth layer of the splats.
FloatImage depthsSeenBy(const Camera& camera, std::span<const Instance> splats, Rasterizer& side);

}  // namespace terrazzo
