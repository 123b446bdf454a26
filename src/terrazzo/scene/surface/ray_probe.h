// Casts rays all round from a place, to judge it as one for a camera.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/scene/surface/obstacles.h"

namespace terrazzo::surface {

struct RayProbe {
  static constexpr int kRays = 256;

  // If under `leastFronts` of the rays hit a front face, as outdoors, the probe is empty and both lengths are 0.
  static RayProbe from(const Obstacles& obstacles, const Vec3d& place, double leastFronts);

  // From nearer, a wall fills half the view and shows little.
  bool isClear() const { return clearance >= 0.25 * range; }

  // Returns the share of the hits that lie on six planes, as a room's do. `byArea` weighs the far ones more.
  double flatShare(bool byArea) const;

  // Returns the share of the rays that show something within `reach` that none of the viewpoints sees from as near.
  double newShare(const Obstacles& obstacles, std::span<const Vec3d> viewpoints, double reach) const;

  Vec3d place{0};
  double range = 0;  // the median distance
  double clearance = 0;
  double splatSize = 0;     // the median of those that are hit
  std::vector<Vec3d> hits;  // from the place
  int oneSidedHits = 0;
};

}  // namespace terrazzo::surface
