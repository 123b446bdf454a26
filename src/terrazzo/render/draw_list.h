#pragma once

#include <numbers>
#include <optional>
#include <vector>

#include "terrazzo/core/image.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

// Meshes shade everything, and splats shade meshes. Splats do not shade splats: a capture holds its own shadows.
struct Shadow {
  static constexpr int kMinSize = 16;
  static constexpr int kMaxSize = 8192;

  float strength = 0.5F;  // how much it darkens splats and unlit meshes, from 0 to 1; lit meshes lose the light
  int size = 1024;        // texels along the longer side of its map

  // The ball in the world that the map covers. If its radius is 0, the map covers all the meshes.
  Vec3d center{0};
  double radius = 0;

  // What lies farther up the light than this from what the map covers, such as a ceiling, casts no shadow.
  double reach = kInfinity;

  bool operator==(const Shadow&) const = default;
};

struct DirectionalLight {
  Vec3d direction{0, -1, 0};  // the way that the light travels
  Vec3 color{1};              // linear; 1 shows a matt surface that faces the light in about its base colour
  std::optional<Shadow> shadow;
};

// As in glTF's KHR_lights_punctual.
struct PointLight {
  struct Spot {
    Vec3d direction{0, -1, 0};
    double innerAngle = 0;  // radians from the axis; the light fades between the two
    double outerAngle = std::numbers::pi / 4;
  };

  Vec3d position{0};
  Vec3 color{1};             // as a directional light's, one unit away; it falls with the square of the distance
  double range = kInfinity;  // where it has faded to nothing
  std::optional<Spot> spot;
};

// Only lit meshes are lit by it; splats carry their own light.
struct Lighting {
  Vec3 ambient{0};  // linear
  std::vector<DirectionalLight> directional;
  std::vector<PointLight> point;
};

// Shown in place of the picture. docs/pixel.md describes each.
enum class DebugView { None, Points, PointIndices, Boxes, ChunkBounds, Wireframe, Overdraw, Hidden };

// A promise that nothing shows through a mesh, which is not drawn itself. docs/occlusion.md has the rules.
struct Occluder {
  SharedModel mesh;
  Mat4d worldFromMesh{1};
  double margin = 0;  // in the mesh's units; it hides only what is that much deeper

  // The run of the list's instances that it stands for. Only anchors that were trained behind it need that.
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

  // What another renderer has drawn: one depth for each pixel of the camera, behind which no fragment shows. A value
  // that is infinite, or not above 0, hides nothing. May be null.
  std::shared_ptr<const FloatImage> depthBuffer;
};

}  // namespace terrazzo
