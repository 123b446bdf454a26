#pragma once

#include <optional>

#include "terrazzo/core/lens.h"
#include "terrazzo/core/maths.h"

namespace terrazzo {

// In a camera's frame +X is right, +Y down and +Z forward; the top-left pixel's centre is (0.5, 0.5).
struct Camera {
  int width = 0;
  int height = 0;
  Vec2d focal{0};      // in pixels
  Vec2d principal{0};  // in pixels
  Vec3d position{0};
  Mat3d worldFromCamera{1};         // a rotation
  std::optional<double> nearPlane;  // in scene units; if absent, it is chosen from the scene's scale
  Lens lens;

  // A pinhole camera with square pixels and a centred principal point. `verticalFov` is in radians.
  static Camera lookAt(const Vec3d& eye, const Vec3d& target, const Vec3d& up, double verticalFov, int width,
                       int height);

  // Returns the same view at another size, with the same vertical field of view and pixel aspect ratio. An
  // equirectangular camera is stretched instead.
  Camera resized(int newWidth, int newHeight) const;

  // Returns a camera that sees exactly the same picture at another resolution. Its pixels may change shape.
  Camera stretched(int newWidth, int newHeight) const;

  // Returns the camera-to-world matrix.
  Mat4d pose() const;

  // The camera's position is subtracted first, so that far-away origins lose no precision.
  Mat4d cameraFromObject(const Mat4d& worldFromObject) const;

  // Throws Error if the size is outside 1..kMaxImageSide or a value is not usable.
  void validate() const;
};

}  // namespace terrazzo
