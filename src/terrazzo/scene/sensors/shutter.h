// Motion blur and rolling shutter, from ordinary frames that are spread over the time for which the shutter is open.
#pragma once

#include "terrazzo/core/progress.h"
#include "terrazzo/render/batch_renderer.h"
#include "terrazzo/scene/sensors/motion.h"

namespace terrazzo::sensors {

// Times are shares of the motion, from 0 to 1. The top of the picture opens at its start.
struct Shutter {
  static constexpr int kMaxSamples = 4096;

  double exposure = 1;  // for how long each row is open
  double readout = 0;   // how much later the bottom opens
  int samples = 32;     // the frames to draw
};

// Colour is the mean in linear light over each row's exposure, and the other layers are those at its middle. Throws
// Error for an invalid shutter, and for cameras that differ in more than their poses.
void renderExposure(BatchRenderer& renderer, const Motion& motion, const Shutter& shutter, const Layers& layers,
                    Frame& frame, const ProgressListener& listener = {});

}  // namespace terrazzo::sensors
