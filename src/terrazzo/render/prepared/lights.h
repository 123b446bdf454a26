// Validates a frame's lights, and converts them to the form that shading reads.
#pragma once

#include <map>
#include <memory>

#include "terrazzo/core/camera.h"
#include "terrazzo/render/draw_list.h"
#include "terrazzo/render/shadow/shadow_map.h"

namespace terrazzo {

struct LightProbe;
struct MipChain;
struct OcclusionVolume;

// The lights of a pass, in the camera's frame and with unit directions.
struct Lights {
  struct Directional {
    Vec3d direction;
    Vec3 color;
    const LightShadow* shadow = nullptr;
  };
  struct Point {
    Vec3d position;
    Vec3 color;
    double inverseRange;
    // A spot light's attenuation is clamp(dot(coneAxis, direction of travel) + coneOffset, 0, 1) squared.
    Vec3d coneAxis;
    double coneOffset;
    const LightShadow* shadow = nullptr;
  };

  struct Environment {
    std::vector<std::shared_ptr<const LightProbe>> probes;  // empty without an environment
    std::map<uint32_t, size_t> probeOfId;                   // an id that is not here takes the first
    Mat3d probeFromCamera{1};
    Vec3 color{1};
    const LightShadow* shadow = nullptr;  // of the main light

    // Returns null without an environment.
    const LightProbe* probeOf(uint32_t id) const;
  };

  // A point p is at rotation * p / cellSize + offset in the volume's grid.
  struct Occlusion {
    std::shared_ptr<const OcclusionVolume> volume;
    Mat3 rotation;
    Vec3 offset;
  };

  // The picture that glass refracts. Its texture coordinates are the frame's pixels. Without it, glass only blends.
  struct BehindGlass {
    Texture texture;
    std::shared_ptr<const MipChain> mips;  // null on a GPU, which has its own
  };

  Vec3 ambient{0};
  std::vector<Directional> directional;
  std::vector<Point> point;
  Environment environment;
  std::vector<Occlusion> occlusion;
  float occlusionStrength = 0;
  Vec3d up{0};
  BehindGlass behindGlass;
  bool withShadows = false;  // or ambient occlusion
};

// Returns the list's lights in their order, or the default studio lights. FrameLighting adds the rest.
Lights lightsInCameraFrame(const DrawList& list, const Camera& camera);

// Returns whether any light has a shadow, or there is ambient occlusion.
bool castsShadows(const Lighting& lighting);

// Throws Error for a value that is not finite or is out of range.
void validate(const Lighting& lighting);

}  // namespace terrazzo
