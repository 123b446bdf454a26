// Plans a directional light's shadow map: its camera and its passes. Every back end draws the same plan.
#pragma once

#include "terrazzo/render/backend/pass.h"
#include "terrazzo/render/prepared/derived_cache.h"

namespace terrazzo {

struct ShadowPlan {
  Camera eye;  // orthographic, with a pixel for each texel
  Mat4d mapFromEye{1};
  double texelSize = 0;
  double firstDepth = 0;  // the depth from `eye` that a texel stores as 0
  double depthStep = 0;

  // Each list is one pass, unless it is empty. The first two give the alpha and the depth of their layer of the map.
  std::vector<Instance> glass;
  std::vector<Instance> solid;
  // This pass draws white meshes among black splats, so its brightness is the light that reaches the meshes.
  std::vector<Instance> solidAmongSplats;

  Pass passOver(std::span<const Instance> casters) const {
    return {.instances = casters, .camera = eye, .whiteMeshes = true};
  }
};

// Returns nothing if there is no mesh to cast or receive a shadow.
std::optional<ShadowPlan> planShadow(std::span<const Instance> instances, const Vec3d& direction, const Shadow& shadow,
                                     DerivedCache& cache);

}  // namespace terrazzo
