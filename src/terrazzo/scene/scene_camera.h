// A camera as a scene describes it.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "terrazzo/core/camera.h"

namespace terrazzo {

// A camera that an object carries. As in glTF it looks along the object's -Z with +Y up, unless it has a target.
struct SceneCamera {
  int width = 1280;
  int height = 720;
  Projection projection = Projection::Pinhole;
  double fovDegrees = 40;      // over the picture's height, for a pinhole or a fisheye
  double span = 2;             // the picture's height in the world's units, for an orthographic camera
  double circleDegrees = 360;  // across a fisheye's circle
  Lens distortion;             // only its coefficients count

  std::optional<Vec2d> focal;      // in pixels, in place of the field of view or the span
  std::optional<Vec2d> principal;  // in pixels; the middle if absent
  std::optional<double> nearPlane;

  // A point in the frame of the object's parent, or the name of an object of the same scene.
  std::variant<std::monostate, Vec3d, std::string> target;
  Vec3d up{0, 1, 0};  // in the parent's frame; it counts only with a target

  bool hasFov() const { return projection == Projection::Pinhole || projection == Projection::Fisheye; }

  // Returns the camera with the object's position and rotation, but not its scale. The target is not applied.
  Camera placed(const Mat4d& worldFromObject) const;

  bool operator==(const SceneCamera&) const = default;
};

}  // namespace terrazzo
