// Follows the point that each pixel shows from one moment to another.
#pragma once

#include "terrazzo/core/progress.h"
#include "terrazzo/scene/sensors/motion.h"

namespace terrazzo::sensors {

// Each has the size of the first camera.
struct Flow {
  FloatImage flow;    // two channels: the point's pixel in the second camera less that in the first, or 0
  ByteImage valid;    // 1 where the pixel shows a point, which is still there at the end and in front of the lens
  ByteImage visible;  // 1 where that point is also inside the second picture, and is what that picture shows
};

Flow opticalFlow(const Motion& motion, const ProgressListener& listener = {});

}  // namespace terrazzo::sensors
