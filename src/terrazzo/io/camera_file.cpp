#include "terrazzo/io/camera_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/io/json.h"
#include "terrazzo/io/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

constexpr ImageSize kDefaultSize{800, 800};  // that of the NeRF-Synthetic renders

// One entry of "frames". A key that it lacks comes from the top level.
class FrameKeys {
 public:
  FrameKeys(const JsonField& root, const JsonField& frame) : root_(&root), frame_(&frame) {}

  std::optional<JsonField> find(std::string_view key) const {
    const std::optional<JsonField> own = frame_->find(key);
    return own ? own : root_->find(key);
  }

  // In pixels, for the axis "x" or "y". Any spelling on the frame wins over those at the top level.
  std::optional<double> focal(std::string_view axis, int pixels) const {
    for (const JsonField* keys : {frame_, root_}) {
      if (const auto degrees = keys->find(fmt::format("{}_fov", axis))) return focalFromAngle(*degrees, 180, pixels);
      if (const auto length = keys->find(fmt::format("fl_{}", axis))) {
        if (!(length->number() > 0)) length->fail("must be positive");
        return length->number();
      }
      if (const auto radians = keys->find(fmt::format("camera_angle_{}", axis))) {
        return focalFromAngle(*radians, std::numbers::pi, pixels);
      }
    }
    return std::nullopt;
  }

 private:
  static double focalFromAngle(const JsonField& angle, double halfTurn, int pixels) {
    const double share = angle.number() / halfTurn;
    if (!(share > 0 && share < 1)) {
      angle.fail(halfTurn == 180 ? "must be between 0 and 180 degrees" : "must be between 0 and pi radians");
    }
    return pixels / (2 * std::tan(share * std::numbers::pi / 2));
  }

  const JsonField* root_;
  const JsonField* frame_;
};

// Absent if the image is missing or unreadable, which is no fault in a file of cameras.
std::optional<ImageSize> sizeOfImage(const JsonField& frame, const fs::path& folder) {
  const std::optional<JsonField> field = frame.find("file_path");
  if (!field) return std::nullopt;
  std::string name = field->string();
  std::ranges::replace(name, '\\', '/');
  for (const char* extension : {"", ".png", ".jpg", ".jpeg", ".PNG", ".JPG", ".JPEG", ".webp"}) {
    try {
      return imageSize(InputFile(folder / (name + extension)).bytes());
    } catch (const Error&) {
      continue;
    }
  }
  return std::nullopt;
}

void readIntrinsics(const FrameKeys& keys, const JsonField& frame, const fs::path& folder, Camera& camera,
                    std::set<std::string>& warnings) {
  const std::optional<JsonField> width = keys.find("w");
  const std::optional<JsonField> height = keys.find("h");
  const std::optional<ImageSize> image = width && height ? std::nullopt : sizeOfImage(frame, folder);
  camera.width = width ? width->integer(1, kMaxImageSide) : image.value_or(kDefaultSize).width;
  camera.height = height ? height->integer(1, kMaxImageSide) : image.value_or(kDefaultSize).height;
  if (!(width && height) && !image) {
    warnings.insert(fmt::format("neither w and h nor an image gives a camera's size, so it is taken as {}x{}",
                                camera.width, camera.height));
  }

  const std::optional<double> focalX = keys.focal("x", camera.width);
  const std::optional<double> focalY = keys.focal("y", camera.height);
  if (!focalX && !focalY) frame.fail("has no focal length: give fl_x or camera_angle_x");
  camera.focal = {focalX ? *focalX : *focalY, focalY ? *focalY : *focalX};

  const std::optional<JsonField> centerX = keys.find("cx");
  const std::optional<JsonField> centerY = keys.find("cy");
  camera.principal = {centerX ? centerX->number() : camera.width / 2.0,
                      centerY ? centerY->number() : camera.height / 2.0};
}

void readPose(const JsonField& frame, Camera& camera) {
  const bool moving = !frame.find("transform_matrix") && frame.find("transform_matrix_start");
  const JsonField matrix = frame[moving ? "transform_matrix_start" : "transform_matrix"];
  const std::vector<JsonField> rows = matrix.items();
  if (rows.size() != 3 && rows.size() != 4) matrix.fail("must have three or four rows of four numbers");
  Mat4d worldFromCamera(1);
  for (int row = 0; row < std::ssize(rows); ++row) {
    const std::vector<double> values = rows[row].numbers(4);
    for (int column = 0; column < 4; ++column) worldFromCamera[column][row] = values[column];
  }
  if (glm::length(Vec3d(glm::transpose(worldFromCamera)[3])) > 1e-4) {
    matrix.fail("must end in the row 0, 0, 0, 1; is it transposed?");
  }
  // The file's camera has +Y up and looks along -Z. Normalizing takes out any scale.
  const Mat3d axes(glm::normalize(Vec3d(worldFromCamera[0])), -glm::normalize(Vec3d(worldFromCamera[1])),
                   -glm::normalize(Vec3d(worldFromCamera[2])));
  if (!(glm::determinant(axes) > 1e-6)) matrix.fail("must turn the camera, not mirror or flatten it");
  camera.worldFromCamera = orthogonalFactor(axes);
  camera.position = worldFromCamera[3];
}

bool isDistorted(const FrameKeys& keys) {
  std::vector<JsonField> terms;
  if (const auto list = keys.find("distortion_params")) terms = list->items();
  for (const char* key : {"k1", "k2", "k3", "k4", "p1", "p2"}) {
    if (const auto term = keys.find(key)) terms.push_back(*term);
  }
  return std::ranges::any_of(terms, [](const JsonField& term) { return term.number() != 0; });
}

std::optional<std::string> otherLens(const FrameKeys& keys) {
  for (const char* key : {"is_fisheye", "latlong", "equirectangular", "orthographic", "ftheta_p0"}) {
    if (const auto flag = keys.find(key); flag && flag->json() != false) return key;
  }
  const std::optional<JsonField> model = keys.find("camera_model");
  if (!model) return std::nullopt;
  for (const char* perspective : {"opencv", "full_opencv", "pinhole", "simple_pinhole", "radial", "simple_radial"}) {
    if (lowerCase(model->string()) == perspective) return std::nullopt;
  }
  return model->string();
}

}  // namespace

std::vector<Camera> loadCameras(const fs::path& path, std::vector<std::string>* warnings) {
  const Json json = readJson(path);
  return namingFile(path, [&] {
    if (!json.contains("frames")) throw Error("is not a transforms.json: it has no \"frames\"");
    const JsonField root(json);
    std::vector<Camera> cameras;
    std::set<std::string> lines;
    for (const JsonField& frame : root["frames"].items()) {
      const FrameKeys keys(root, frame);
      Camera& camera = cameras.emplace_back();
      readPose(frame, camera);
      readIntrinsics(keys, frame, path.parent_path(), camera, lines);
      camera.validate();
      if (const auto lens = otherLens(keys)) {
        lines.insert(fmt::format("the lens {} is drawn as a pinhole", excerpt(*lens)));
      } else if (isDistorted(keys)) {
        lines.insert("lens distortion is not drawn");
      }
    }
    if (cameras.empty()) root["frames"].fail("holds no camera");
    if (warnings != nullptr) warnings->insert(warnings->end(), lines.begin(), lines.end());
    return cameras;
  });
}

}  // namespace terrazzo
