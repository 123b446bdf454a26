// Summarizes how each block renders its training views, so that merging can match exposures and find floaters without
// reading a photograph.
#pragma once

#include "terrazzo/blocks/block_run.h"
#include "terrazzo/core/image.h"

namespace terrazzo::blocks {

// One view, as all the blocks that trained on it render it.
struct ViewSummary {
  Camera camera;
  std::map<size_t, Vec3d> logColors;  // the log of the picture's mean colour, by block index
  // A small image of the least depth that any block has in each pixel or its neighbours.
  FloatImage freeDepth;
};

using ViewSummaries = std::map<std::string, ViewSummary>;

void addViewSummaries(size_t block, const BlockRun& run, const SharedModel& splats, ViewSummaries& summaries);

// Returns a gain for each block that makes their exposures agree. They differ because each run takes the mean exposure
// of its own photographs.
std::vector<Vec3> exposureGains(const ViewSummaries& summaries, size_t blockCount);

// Finds floaters: splats that a block's own views allow, but through which the views of other blocks see a surface.
class FloaterTest {
 public:
  // `summaries` must outlive the test.
  FloaterTest(const ViewSummaries& summaries, size_t block, const Region& region);

  // Returns whether a splat in the region is a floater. `size` is its largest standard deviation.
  bool finds(const Vec3d& position, double size) const;

 private:
  // These are the views that the block did not train on, sorted by their distance from its region.
  std::vector<std::pair<double, const ViewSummary*>> otherViews_;
  double longestFocal_ = 0;  // in pixels of freeDepth
};

}  // namespace terrazzo::blocks
