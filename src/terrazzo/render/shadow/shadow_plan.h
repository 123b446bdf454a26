// Plans a light's shadow maps: their cameras and their passes. Every back end draws the same plan.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "terrazzo/render/backend/pass.h"
#include "terrazzo/render/prepared/derived_cache.h"
#include "terrazzo/render/shadow/shadow_map.h"

namespace terrazzo {

// A light, as far as its shadow depends on it.
struct ShadowSource {
  Shadow shadow;
  Vec3d direction{0};             // of a directional light
  std::optional<Vec3d> position;  // of a point or spot light
  // The light was seen from among the captures, so they have shaded it already, and only lit meshes cast shadows.
  bool isCaptured = false;
  Vec3d up{0, 1, 0};

  bool operator==(const ShadowSource&) const = default;
};

// One map.
struct ShadowPlan {
  Camera eye;  // with a pixel for each texel
  ShadowProjection projection;

  // Each list is one pass, unless it is empty. The first two give the alpha and the depth of a layer of the map.
  std::vector<Instance> glass;
  std::vector<Instance> solid;
  // This pass draws white meshes among black splats, so its brightness is the light that reaches the meshes.
  std::vector<Instance> solidAmongSplats;

  Pass passOver(std::span<const Instance> casters) const {
    return {.instances = casters, .camera = eye, .whiteMeshes = true};
  }
};

struct ShadowPlans {
  std::vector<ShadowPlan> maps;  // empty if there is no mesh to cast or receive a shadow
  std::vector<Instance> splats;  // tinted black
  Vec3d center{0};               // of what the maps cover
  double casterSize = 0;         // the diagonal of the largest mesh
};

// The plans have no solidAmongSplats yet.
ShadowPlans planShadow(std::span<const Instance> instances, const ShadowSource& source, DerivedCache& cache);

}  // namespace terrazzo
