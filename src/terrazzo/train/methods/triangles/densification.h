// Prunes triangles by blending weight and by views, and subdivides or clones a random sample of the rest.
#pragma once

#include "terrazzo/train/methods/splats/densification.h"
#include "terrazzo/train/run/random.h"

namespace terrazzo::train::triangle {

struct DensificationRules {
  bool byViews;      // prune triangles that only one view shows
  bool bySharpness;  // sample by 1 / sigma, and not by opacity
  bool solid;        // always subdivide, since a solid clone would only hide its twin
};

std::array<Vec3, 3> cornersAt(const LaneTable& table, size_t row);
void setCorners(LaneTable& table, size_t row, const std::array<Vec3, 3>& corners);

// Returns the factor that shrinks a soft triangle to a solid one that blocks as much light.
float solidScale(const LaneTable& table, size_t row);

// Shrinks every triangle by its solidScale().
void makeSolid(LaneTable& table);

// Leaves the rows in spatial order.
void densify(const splat::Densification& densification, const DensificationRules& rules, Random random,
             LaneTable& table);

}  // namespace terrazzo::train::triangle
