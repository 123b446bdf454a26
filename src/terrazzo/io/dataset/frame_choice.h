// Chooses the frames of a video that are worth posing and training on.
#pragma once

#include <span>

#include "terrazzo/core/image.h"

namespace terrazzo {

struct FrameSummary {
  double sharpness = 0;  // comparable only between similar views
  ByteImage thumbnail;
};

// The side within which a frame is best summarized: blur still shows, and the sensor's noise has averaged out.
inline constexpr int kFramePreviewSide = 640;

FrameSummary summarizeFrame(const ByteImage& grey);

// A frame that shows something that the one before did not.
struct DistinctFrame {
  size_t number = 0;
  double sharpness = 0;
  double step = 0;  // how far the video has come since the one before, mostly by motion and a little by time
};

// Leaves out the blurred and the blank frames, and keeps only the sharpest of each run of near-duplicates.
std::vector<DistinctFrame> distinctFrames(std::span<const FrameSummary> frames, double frameRate);

// Cuts the frames into `count` stretches of equal steps, and returns the index of a sharp one near the middle of each.
std::vector<size_t> spreadFrames(std::span<const DistinctFrame> frames, size_t count);

}  // namespace terrazzo
