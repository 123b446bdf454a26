// A Lens for a camera model that has no exact form as one.
#pragma once

#include <functional>

#include "terrazzo/core/camera.h"

namespace terrazzo {

// From a unit direction in a camera's frame to the lens plane, distortion included. Not finite where there is no image.
using LensFormula = std::function<Vec2d(const Vec3d&)>;

// Sets the lens of `camera`, and scales its focal length, so that it follows `formula` out to the image's corners.
// A pinhole stays one if that is near enough, and otherwise becomes a fisheye. Returns the largest error in pixels.
// Throws Error.
double fitLens(const LensFormula& formula, Camera& camera);

}  // namespace terrazzo
