// Fits a Lens to a camera model that Lens cannot express exactly.
#pragma once

#include <functional>

#include "terrazzo/core/camera.h"

namespace terrazzo {

// Maps a unit direction in camera space to the lens plane, with distortion. The result is not finite for a direction
// that the lens does not see.
using LensFormula = std::function<Vec2d(const Vec3d&)>;

// Sets the lens of `camera`, and scales its focal length, so that it follows `formula` out to the image's corners.
// A pinhole stays one if that is near enough, and otherwise becomes a fisheye. Returns the largest error in pixels.
// Throws Error.
double fitLens(const LensFormula& formula, Camera& camera);

}  // namespace terrazzo
