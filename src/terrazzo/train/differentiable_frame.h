// The renderer and its backward pass, for a loss and an optimizer of one's own.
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

  // It has floatColor and depth.
  const Frame& frame() const;

  // Takes the gradients of a loss over those two layers; `byDepth` may be empty. Returns a model of the same kind and
  // size, with the gradient over each value in its place. Throws Error if an image is not shaped as its layer.
  Model gradient(const FloatImage& colorGradient, const FloatImage& byDepth = {});

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace terrazzo
