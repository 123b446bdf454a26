// A light as a scene describes it.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "terrazzo/render/draw_list.h"

namespace terrazzo {

// Its vectors are in the frame of the scene, or of the object that carries it. Each type ignores the fields that do not
// apply to it.
struct SceneLight {
  enum class Type { Ambient, Directional, Point, Spot, Environment };

  Type type = Type::Ambient;
  Vec3 color{1};  // linear
  float intensity = 1;
  Vec3d direction{0, 0, -1};  // the way that the light travels
  Vec3d position{0};
  double range = kInfinity;  // in the world's units
  double innerDegrees = 0;
  double outerDegrees = 45;
  std::optional<Shadow> shadow;  // of an ambient light, only its strength counts: that of ambient occlusion

  // These are for an environment. Without a file, its light comes from the scene's captures.
  std::filesystem::path file;
  std::shared_ptr<const FloatImage> panorama;  // what `file` holds, once it is loaded
  Quatd rotation{1, 0, 0, 0};                  // of the panorama, after its top has been turned to the scene's up
  bool hasPosition = false;                    // whether the captures are seen from `position`, for all meshes

  // An environment reads `lighting.up`.
  void addTo(Lighting& lighting, const Mat4d& worldFromFrame) const;

  bool operator==(const SceneLight&) const = default;
};

}  // namespace terrazzo
