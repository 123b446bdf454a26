// Adds up the losses that a step asks for, and their gradient with respect to the frame.
#pragma once

#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/cpu/backward/spare_layer.h"
#include "terrazzo/render/frame.h"
#include "terrazzo/train/cpu/losses/photo_loss.h"
#include "terrazzo/train/methods/step.h"

namespace terrazzo::train {

// Returns the layers that the request's losses read.
cpu::Detail layersFor(const StepRequest& request);

// It keeps its memory from step to step.
class StepLosses {
 public:
  // Sets the scores of `result`. Returns the gradient, which stays valid until the next call, or null if the step is to
  // change nothing.
  const cpu::FrameGradient* evaluate(const Frame& frame, const StepRequest& request, StepResult& result);

 private:
  void compareWithPhoto(const Frame& frame, const Camera& camera, const PhotoTarget& target, StepResult& result);

  PhotoLoss photoLoss_;
  cpu::FrameGradient photoGradient_;
  cpu::SpareLayer spareDepth_, spareSurface_;  // for photoGradient_
  cpu::FrameGradient freeSpaceGradient_;
};

}  // namespace terrazzo::train
