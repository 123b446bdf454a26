// Validates a frame's lights, and converts them to the form that shading reads.
#pragma once

#include "terrazzo/core/camera.h"
#include "terrazzo/render/draw_list.h"
#include "terrazzo/render/shadow/shadow_map.h"

namespace terrazzo {

// The lights of a pass, in the camera's frame and with unit directions.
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
    // A spot light's attenuation is clamp(dot(coneAxis, direction of travel) + coneOffset, 0, 1) squared.
    Vec3d coneAxis;
    double coneOffset;
  };

  Vec3 ambient{0};
  std::vector<Directional> directional;
  std::vector<Point> point;
  bool withShadows = false;
};

// Returns the list's lights in their order, or the default studio lights. Shadow maps are not yet attached.
Lights lightsInCameraFrame(const DrawList& list, const Camera& camera);

// Throws Error for a value that is not finite or is out of range.
void validate(const Lighting& lighting);

}  // namespace terrazzo
