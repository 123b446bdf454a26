#pragma once

#include <span>

#include "terrazzo/core/progress.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo {

// In milliseconds, of whole frames: from culling to 8-bit pixels.
struct FrameTiming {
  size_t frames = 0;  // that were timed
  double median = 0;
  double fastest = 0;
  double slowest = 0;
  StageTimes stageMedians;
};

// Draws from every camera once to warm up, then times several passes over them. Throws Error if there is no camera.
FrameTiming timeFrames(Renderer& renderer, const DrawList& list, std::span<const Camera> cameras,
                       const ProgressListener& listener = {});

}  // namespace terrazzo
