// The input of a renderer: the instances, lights and occluders of one frame.
#pragma once

#include <numbers>
#include <optional>
#include <vector>

#include "terrazzo/core/image.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

// The settings of a directional light's shadow map. Meshes cast shadows on everything, and splats cast shadows on
// meshes. Splats cast none on splats, since a capture already contains its own shadows.
struct Shadow {
  static constexpr int kMinSize = 16;
  static constexpr int kMaxSize = 8192;

  float strength = 0.5F;  // how much it darkens splats and unlit meshes, from 0 to 1; lit meshes lose the light
  int size = 1024;        // texels along the longer side of its map

  // The sphere in world space that the map covers. If its radius is 0, the map covers all the meshes.
  Vec3d center{0};
  double radius = 0;

  // Anything farther than this towards the light from the covered region, such as a ceiling, casts no shadow.
  double reach = kInfinity;

  bool operator==(const Shadow&) const = default;
};

struct DirectionalLight {
  Vec3d direction{0, -1, 0};  // the way that the light travels
  Vec3 color{1};              // linear; at 1, a matt surface that faces the light shows about its base colour
  std::optional<Shadow> shadow;
};

// A point or spot light, as in glTF's KHR_lights_punctual.
struct PointLight {
  struct Spot {
    Vec3d direction{0, -1, 0};
    double innerAngle = 0;  // radians from the axis; the light fades between the two
    double outerAngle = std::numbers::pi / 4;
  };

  Vec3d position{0};
  Vec3 color{1};             // linear, at a distance of 1; it falls with the square of the distance
  double range = kInfinity;  // the distance at which the light has faded to zero
  std::optional<Spot> spot;
};

// The lights of a frame. They affect only lit meshes, since the colours of splats already contain their lighting.
struct Lighting {
  Vec3 ambient{0};  // linear
  std::vector<DirectionalLight> directional;
  std::vector<PointLight> point;
};

// A visualization that replaces the picture. docs/pixel.md describes each.
enum class DebugView { None, Points, PointIndices, Boxes, ChunkBounds, Wireframe, Overdraw, Hidden };

// An invisible mesh for occlusion culling. The caller promises that nothing behind it can be seen. docs/occlusion.md
// has the rules.
struct Occluder {
  SharedModel mesh;
  Mat4d worldFromMesh{1};
  double margin = 0;  // in the mesh's units; only what lies this far behind the mesh is culled

  // The range of the list's instances that this mesh is the proxy of. Only anchors that were trained with it need this.
  size_t firstInstance = 0;
  size_t instanceCount = 0;
};

// Everything in one frame.
struct DrawList {
  std::vector<Instance> instances;
  Vec3 background{0};                // sRGB-encoded
  std::optional<Lighting> lighting;  // if absent, a studio light that moves with the camera
  DebugView debugView = DebugView::None;
  std::vector<Occluder> occluders;

  // Another renderer's depth buffer, with one depth for each pixel of the camera. Fragments behind it are discarded. A
  // value that is infinite, or not above 0, hides nothing. May be null.
  std::shared_ptr<const FloatImage> depthBuffer;
};

}  // namespace terrazzo
