// Chooses each leaf's level of detail. The choice depends only on the camera and the limits, not on earlier frames.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/scene/stream/streamed_model.h"

namespace terrazzo {

struct LevelLimits {
  size_t splats = 0;
  size_t bytes = 0;        // the memory for all levels but the coarsest
  double spacing = 0;      // the target distance between splats, in pixels
  bool allAround = false;  // whether leaves out of view count too
};

struct LeafChoice {
  size_t instance;
  size_t leaf;
  double pixels;  // the leaf's size on the screen, as the side of a square of equal area
  size_t count;
  const StreamedSog::Run* run = nullptr;  // null for the coarsest level
  // While `fade` is under 1, the level before is drawn too, and gives way to this one as it rises from 0.
  double fade = 1;
  size_t coarserCount = 0;
  const StreamedSog::Run* coarser = nullptr;
};

// Returns the distance in pixels between `count` splats that are spread evenly over the leaf.
double spacingOf(const LeafChoice& leaf, size_t count);

// Returns the memory that a leaf's levels take in the cache.
size_t bytesOf(const LeafChoice& leaf, const StreamedModel& model);

// Returns a level for each leaf that may be in view. All start at the coarsest. The leaf whose splats look farthest
// apart is then refined by one level, again and again, until it is fine enough or would pass a limit. A
// leaf that only just earned its level fades into it, and both its levels count against the limits.
std::vector<LeafChoice> chooseLevels(std::span<const StreamedInstance> instances, const Camera& camera,
                                     const LevelLimits& limits);

}  // namespace terrazzo
