// The input of a renderer: the instances, lights and occluders of one frame.
#pragma once

#include <numbers>
#include <optional>
#include <vector>

#include "terrazzo/core/image.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

// The settings of a light's shadow. Meshes cast shadows on everything, and splats cast shadows on meshes. Splats cast
// none on splats, since a capture already contains its own shadows.
struct Shadow {
  static constexpr int kMinSize = 16;
  static constexpr int kMaxSize = 8192;
  static constexpr double kMaxSoftness = 60;

  float strength = 0.5F;  // how much it darkens splats and unlit meshes, from 0 to 1; lit meshes lose the light
  int size = 1024;        // texels along the longer side of its map

  // The sphere in world space that the map covers. If its radius is 0, the map covers all the meshes.
  Vec3d center{0};
  double radius = 0;

  // Anything farther than this towards the light from the covered region casts no shadow. If it is infinite, all does,
  // except that splats cast none indoors, where a captured ceiling would put the light out.
  double reach = kInfinity;
  // The degrees across the light, as the meshes see it. 0 gives hard edges. If it is absent, 4 is used, or for an
  // environment the width of its main light.
  std::optional<double> softness;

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
  std::optional<Shadow> shadow;
};

// Light from all directions: that of a panorama, or that of the captures around each mesh.
struct EnvironmentLight {
  // An equirectangular picture of linear RGB, with +Y at its top and -Z in its middle. If it is null, the splats and
  // the unlit meshes of the frame give the light.
  std::shared_ptr<const FloatImage> panorama;
  Mat3d worldFromPanorama{1};     // a rotation
  Vec3 color{1};                  // multiplies the light
  std::optional<Vec3d> position;  // from where the captures are seen; if absent, from each object's own place
  // The shadow of its main light, and ambient occlusion for the rest. A strength of 1 darkens as much as losing that
  // light would.
  std::optional<Shadow> shadow;
};

// The lights of a frame. They affect only lit meshes, since the colours of splats already contain their lighting.
struct Lighting {
  Vec3 ambient{0};  // linear
  std::vector<DirectionalLight> directional;
  std::vector<PointLight> point;
  std::optional<EnvironmentLight> environment;
  float ambientOcclusion = 0;  // how much meshes darken what is near them, from 0 to 1
  Vec3d up{0, 1, 0};           // for ambient occlusion, splats face this way, since their own normals are noisy
};

// A visualization that replaces the picture. docs/reference/pixel.md describes each.
enum class DebugView { None, Points, PointIndices, Boxes, ChunkBounds, Wireframe, Overdraw, Hidden };

// An invisible mesh for occlusion culling. The caller promises that nothing behind it can be seen.
// docs/reference/occlusion.md has the rules.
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
