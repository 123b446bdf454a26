// How each block draws the views that it trained on. By these, blocks are compared without their photographs.
#pragma once

#include "terrazzo/blocks/block_run.h"
#include "terrazzo/core/image.h"

namespace terrazzo::blocks {

// Of one view.
struct Impression {
  Camera camera;
  std::map<size_t, Vec3d> logColors;  // of the picture's mean, by the index of each block that trained on it
  FloatImage clearTo;                 // small; no block has a surface nearer than this in a pixel or beside it
};

using Impressions = std::map<std::string, Impression>;

void addImpressions(size_t block, const BlockRun& run, const SharedModel& splats, Impressions& impressions);

// A run takes the mean exposure of its own photographs, so blocks differ. These factors make them agree.
std::vector<Vec3> levellingGains(const Impressions& impressions, size_t blockCount);

// Finds fog that a block's own views let stand, but through which the views of other blocks see a surface.
class FloaterTest {
 public:
  // `impressions` must outlive it.
  FloaterTest(const Impressions& impressions, size_t block, const Region& region);

  // For a splat in the region, with `size` its largest deviation.
  bool finds(const Vec3d& position, double size) const;

 private:
  std::vector<std::pair<double, const Impression*>> witnesses_;  // by their distance from the region
  double longestFocal_ = 0;                                      // in pixels of clearTo
};

}  // namespace terrazzo::blocks
