// The two JSON formats of cameras. Each reader gives at least one valid camera, in the file's order, or throws Error.
#pragma once

#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/io/support/json.h"

namespace terrazzo {

// How one of readTransforms' warnings starts.
inline constexpr std::string_view kSizeIsGuessed = "neither w and h nor an image gives a camera's size";

// The transforms.json of Blender, instant-ngp or nerfstudio. Its images are looked for in `folder`.
std::vector<Camera> readTransforms(const JsonField& root, const std::filesystem::path& folder,
                                   const LoadContext& context, std::set<std::string>& warnings);

// The keys of one of its frames that give `camera`.
Json transformsFrame(const Camera& camera);

// The cameras.json that INRIA's trainer writes beside a model.
std::vector<Camera> readInriaCameras(const JsonField& root);
Json inriaCamerasJson(std::span<const Camera> cameras, std::span<const std::string> names);

// The rotation nearest to a camera's three axes, whatever their lengths. A mirror is blamed on `source`.
inline Mat3d rotationFromAxes(const Mat3d& axes, const JsonField& source) {
  const Mat3d unit(glm::normalize(axes[0]), glm::normalize(axes[1]), glm::normalize(axes[2]));
  if (!(glm::determinant(unit) > 1e-6)) source.fail("must turn the camera, not mirror or flatten it");
  return orthogonalFactor(unit);
}

inline double positiveNumber(const JsonField& field) {
  if (!(field.number() > 0)) field.fail("must be positive");
  return field.number();
}

}  // namespace terrazzo
