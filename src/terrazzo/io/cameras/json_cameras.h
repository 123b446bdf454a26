// The JSON formats of cameras. Each reader gives at least one valid camera, in the file's order, or throws Error.
#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/io/support/json.h"

namespace terrazzo {

// The start of the warning that readTransforms() gives when it has to guess an image's size.
inline constexpr std::string_view kSizeIsGuessed = "neither w and h nor an image gives a camera's size";

// Reads the transforms.json of Blender, instant-ngp or nerfstudio. Its images are looked for in `folder`. The camera of
// an unusable frame is absent, and a warning names it.
std::vector<std::optional<Camera>> readTransforms(const JsonField& root, const std::filesystem::path& folder,
                                                  const LoadContext& context, std::set<std::string>& warnings);

// Rewrites a camera path from nerfstudio's viewer as a transforms.json.
Json transformsOfCameraPath(const JsonField& root);

// Returns the entry of "frames" that describes `camera` in a transforms.json.
Json transformsFrame(const Camera& camera);

// These read and write the cameras.json that INRIA's trainer puts beside a model.
std::vector<Camera> readInriaCameras(const JsonField& root);
Json inriaCamerasJson(std::span<const Camera> cameras, std::span<const std::string> names);

// Returns the rotation nearest to a camera's three axes, whatever their lengths. If they are mirrored or degenerate,
// throws an Error that names `source`.
inline Mat3d rotationFromAxes(const Mat3d& axes, const JsonField& source) {
  const Mat3d unit(glm::normalize(axes[0]), glm::normalize(axes[1]), glm::normalize(axes[2]));
  if (!(glm::determinant(unit) > 1e-6)) source.fail("must be a rotation, not a mirroring or a singular matrix");
  return orthogonalFactor(unit);
}

inline double positiveNumber(const JsonField& field) {
  if (!(field.number() > 0)) field.fail("must be positive");
  return field.number();
}

}  // namespace terrazzo
