// COLMAP's camera models, whose names and formulas other formats borrow.
#pragma once

#include <set>
#include <span>
#include <string>
#include <string_view>

#include "terrazzo/core/camera.h"

namespace terrazzo {

struct CameraModel {
  std::string_view name;
  size_t focalLengths;  // 1 or 2 parameters, followed by the principal point; 0 for a panorama
  size_t terms;         // the number of distortion parameters, which come last

  // Sets the lens from the distortion parameters. The camera must have its size, focal length and principal point.
  // Returns the error of the fit, in pixels.
  double (*setLens)(std::span<const double>, Camera&);

  size_t parameterCount() const { return focalLengths + 2 + terms; }

  // Returns a valid camera at the origin. Throws Error.
  Camera camera(int64_t width, int64_t height, std::span<const double> parameters,
                std::set<std::string>& warnings) const;
};

// Both throw Error if there is no such model.
const CameraModel& cameraModelNumbered(int64_t id);
const CameraModel& cameraModelNamed(std::string_view name);

}  // namespace terrazzo
