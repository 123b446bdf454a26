// Measures how long the frames of a sequence take to draw.
#pragma once

#include "terrazzo/core/progress.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/sequence.h"

namespace terrazzo {

// Times are in milliseconds. A frame is timed from evaluating the scene to having 8-bit pixels.
struct FrameTiming {
  size_t frames = 0;  // that were timed
  double median = 0;
  double mean = 0;
  double fastest = 0;
  double slowest = 0;
  double sceneMedian = 0;  // of making the camera and the draw list
  StageTimes stageMedians;
  CullCounts meanCounts;
};

enum class Passes {
  Warm,  // several passes, after a warm-up pass that is not timed
  Once,  // one pass, which includes loading and preparing on first use
};

// Throws Error if there is no frame.
FrameTiming timeFrames(Renderer& renderer, const Sequence& sequence, const ProgressListener& listener = {},
                       Passes kind = Passes::Warm, const Layers& layers = {});

}  // namespace terrazzo
