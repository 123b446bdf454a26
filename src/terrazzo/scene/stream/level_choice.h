// Which level each leaf is drawn at. It follows from the camera and the limits alone, not from earlier frames.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/scene/stream/streamed_model.h"

namespace terrazzo {

struct LevelLimits {
  size_t splats = 0;
  size_t bytes = 0;        // of what is not at the coarsest level
  double spacing = 0;      // in pixels
  bool allAround = false;  // whether leaves out of view count too
};

struct LeafChoice {
  size_t instance;
  size_t leaf;
  double pixels;  // the side of a square as large as the leaf looks
  size_t count;
  const StreamedSog::Run* run = nullptr;  // null for the coarsest level
};

// How far apart so many splats look, in pixels, if they are spread evenly over a leaf.
double spacingOf(const LeafChoice& leaf, size_t count);

// The leaves that may be in view. All start at the coarsest level, and the one whose splats look farthest apart goes a
// level finer, again and again, until it is fine enough or would pass a limit.
std::vector<LeafChoice> chooseLevels(std::span<const StreamedInstance> instances, const Camera& camera,
                                     const LevelLimits& limits);

}  // namespace terrazzo
