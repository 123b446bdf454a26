// Prunes triangles by blending weight and by views, and makes sampled ones into several.
#pragma once

#include "terrazzo/train/methods/splats/densification.h"
#include "terrazzo/train/run/random.h"

namespace terrazzo::train::triangle {

struct DensificationRules {
  bool byViews;      // one that a single view shows is pruned
  bool bySharpness;  // sampled on 1 / sigma, or else on opacity
  bool solid;        // all are subdivided, since a solid clone would only hide its twin
};

std::array<Vec3, 3> cornersAt(const LaneTable& table, size_t row);

// What shrinks a soft triangle to the solid one that hides as much.
float solidScale(const LaneTable& table, size_t row);

// Shrinks them all so.
void makeSolid(LaneTable& table);

// Leaves the rows in spatial order.
void densify(const splat::Densification& densification, const DensificationRules& rules, Random random,
             LaneTable& table);

}  // namespace terrazzo::train::triangle
