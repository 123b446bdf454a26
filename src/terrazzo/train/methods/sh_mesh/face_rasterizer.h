// Tells which faces of a mesh each pixel shows, for the survey that comes before training.
#pragma once

#include <functional>

#include "terrazzo/core/camera.h"
#include "terrazzo/render/draw_list.h"
#include "terrazzo/render/frame.h"

namespace terrazzo::train {

// One face in one pixel.
struct FaceFragment {
  uint32_t face;
  uint32_t pixel;  // its index in the frame's layers
  float coverage;  // of that pixel, from 0 to 1
  float distance;  // from the camera
};

class FaceRasterizer {
 public:
  virtual ~FaceRasterizer() = default;

  // Draws a mesh with an SH texture into floatColor, and visits its fragments in an order that repeats. The frame stays
  // valid until the next call.
  virtual const Frame& draw(const Instance& mesh, const Camera& camera,
                            const std::function<void(const FaceFragment&)>& visit) = 0;
};

}  // namespace terrazzo::train
