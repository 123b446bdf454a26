// The losses of a step on the GPU, and their gradient with respect to the frame.
#pragma once

#include "terrazzo/render/gpu/recorder.h"
#include "terrazzo/train/methods/step.h"

namespace terrazzo::train {

class GpuLosses {
 public:
  virtual ~GpuLosses() = default;

  // Records the losses of the frame that the recorder has just drawn, after a barrier. That frame has floatColor, and
  // with kWithSurfaces also depth, normal and spread.
  virtual gpu::FrameGradient record(gpu::Recorder& recorder, const StepRequest& request) = 0;

  // Sets the scores of `result`, once those commands have finished.
  virtual void read(const StepRequest& request, StepResult& result) const = 0;

  virtual void releaseWorkingMemory() = 0;
};

// Returns the losses that a StepRequest asks for.
std::unique_ptr<GpuLosses> stepLossesOn(gpu::Gpu& gpu);

}  // namespace terrazzo::train
