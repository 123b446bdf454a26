// The input of a back end, after Renderer has validated a DrawList and moved its lights into the camera's frame.
#pragma once

#include <span>

#include "terrazzo/core/camera.h"
#include "terrazzo/render/frame.h"
#include "terrazzo/render/prepared/lights.h"
#include "terrazzo/render/prepared/pixel.h"

namespace terrazzo {

// One render pass. A frame takes one pass for each shadow map, and then one for the picture.
struct Pass {
  std::span<const Instance> instances;
  Camera camera;
  Vec3 background{0};
  Lights lights;
  float maxSplatAlpha = kMaxSplatAlpha;
  bool whiteMeshes = false;                 // draws meshes white instead of shading them, and keeps their alpha
  std::span<const Occluder> occluders;      // a back end may ignore them
  bool onlyHidden = false;                  // draws only what occlusion culling would remove
  const FloatImage* depthBuffer = nullptr;  // see DrawList
};

// Sizes the layers that are asked for, and empties the others.
void fitFrame(const Camera& camera, const Layers& layers, Frame& frame);

}  // namespace terrazzo
