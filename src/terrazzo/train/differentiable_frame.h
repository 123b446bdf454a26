// The renderer and its backward pass, for callers that bring their own loss and optimizer.
#pragma once

#include <memory>

#include "terrazzo/core/camera.h"
#include "terrazzo/render/draw_list.h"
#include "terrazzo/render/frame.h"

namespace terrazzo {

// One frame of Gaussians or triangle splats, with all that its gradients need. One thread uses it at a time.
class DifferentiableFrame {
 public:
  // Draws `splats`, which are in the world's frame, among `fixed`, whose shadows are left out. Throws Error for
  // another kind of model, and for any camera but a pinhole without distortion.
  DifferentiableFrame(const SharedModel& splats, const Camera& camera, DrawList fixed = {});
  DifferentiableFrame(const DifferentiableFrame&) = delete;
  DifferentiableFrame& operator=(const DifferentiableFrame&) = delete;
  ~DifferentiableFrame();

  // The frame has the layers floatColor and depth.
  const Frame& frame() const;

  // Takes the gradients of a loss with respect to those two layers; `depthGradient` may be empty. Returns a model of
  // the same kind and size, in which each value is replaced by the gradient with respect to it. Throws Error if an
  // image does not have its layer's shape.
  Model gradient(const FloatImage& colorGradient, const FloatImage& depthGradient = {});

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace terrazzo
