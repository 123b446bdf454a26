// One run of a back end. A frame is one pass for the picture, after one for each shadow map.
#pragma once

#include <span>

#include "terrazzo/core/camera.h"
#include "terrazzo/render/frame.h"
#include "terrazzo/render/prepared/lights.h"
#include "terrazzo/render/prepared/pixel.h"

namespace terrazzo {

struct Pass {
  std::span<const Instance> instances;
  Camera camera;
  Vec3 background{0};
  Lights lights;
  float maxSplatAlpha = kMaxSplatAlpha;
  bool whiteMeshes = false;                 // in place of their shading; their alpha stays
  std::span<const Occluder> occluders;      // a back end may ignore them
  bool onlyHidden = false;                  // draws what culling finds to be hidden, and nothing else
  const FloatImage* depthBuffer = nullptr;  // see DrawList
};

// Sizes the layers that are asked for, and empties the others.
void fitFrame(const Camera& camera, const Layers& layers, Frame& frame);

}  // namespace terrazzo
