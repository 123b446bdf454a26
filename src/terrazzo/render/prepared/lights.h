// Lights as the shaders take them: in the camera's frame, with unit directions.
#pragma once

#include "terrazzo/core/camera.h"
#include "terrazzo/render/draw_list.h"
#include "terrazzo/render/shadow/shadow_map.h"

namespace terrazzo {

struct Lights {
  struct Directional {
    Vec3d direction;
    Vec3 color;
    const ShadowMap* shadow = nullptr;
  };
  struct Point {
    Vec3d position;
    Vec3 color;
    double inverseRange;
    // The cone lets through clamp(dot(coneAxis, the way that the light travels) + coneOffset, 0, 1) squared.
    Vec3d coneAxis;
    double coneOffset;
  };

  Vec3 ambient{0};
  std::vector<Directional> directional;
  std::vector<Point> point;
  bool withShadows = false;
};

// The list's lights in their order, or the default ones, without shadows.
Lights lightsInCameraFrame(const DrawList& list, const Camera& camera);

// Throws Error for a value that is not finite or is out of range.
void validate(const Lighting& lighting);

}  // namespace terrazzo
