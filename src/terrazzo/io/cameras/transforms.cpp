#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/core/optics.h"
#include "terrazzo/io/cameras/bad_records.h"
#include "terrazzo/io/cameras/camera_models.h"
#include "terrazzo/io/cameras/json_cameras.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/io/support/linked_file.h"
#include "terrazzo/io/support/text.h"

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

  double numberOrZero(std::string_view key) const {
    const std::optional<JsonField> field = find(key);
    return field ? field->number() : 0;
  }

  // Such a flag is also written as 0 or 1.
  bool isSet(std::string_view key) const {
    const std::optional<JsonField> flag = find(key);
    return flag && (flag->json().is_number() ? flag->number() != 0 : flag->boolean());
  }

  // In pixels, for the axis "x" or "y". Any spelling on the frame wins over those at the top level.
  std::optional<double> focal(std::string_view axis, int pixels) const {
    for (const JsonField* keys : {frame_, root_}) {
      if (const auto degrees = keys->find(fmt::format("{}_fov", axis))) return focalFromAngle(*degrees, 180, pixels);
      if (const auto length = keys->find(fmt::format("fl_{}", axis))) return positiveNumber(*length);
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

// Returns nothing if the image is missing or unreadable, which a file of cameras allows.
std::optional<ImageSize> sizeOfImage(const JsonField& frame, const fs::path& folder, const LoadContext& context) {
  const std::optional<JsonField> field = frame.find("file_path");
  if (!field) return std::nullopt;
  const fs::path image = findLinkedImage(folder, field->string());
  try {
    return imageSize(InputFile(image, context).bytes());
  } catch (const Error&) {
    return std::nullopt;
  }
}

void readSize(const FrameKeys& keys, const JsonField& frame, const fs::path& folder, const LoadContext& context,
              Camera& camera, std::set<std::string>& warnings) {
  const std::optional<JsonField> width = keys.find("w");
  const std::optional<JsonField> height = keys.find("h");
  const std::optional<ImageSize> image = width && height ? std::nullopt : sizeOfImage(frame, folder, context);
  camera.width = width ? width->integer(1, kMaxImageSide) : image.value_or(kDefaultSize).width;
  camera.height = height ? height->integer(1, kMaxImageSide) : image.value_or(kDefaultSize).height;
  if (!(width && height) && !image) {
    warnings.insert(fmt::format("{}, so it is taken as {}x{}", kSizeIsGuessed, camera.width, camera.height));
  }
}

void readFocalAndPrincipal(const FrameKeys& keys, const JsonField& frame, Camera& camera) {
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
  // The file's camera has +Y up and looks along -Z.
  const Mat3d axes(worldFromCamera);
  camera.worldFromCamera = rotationFromAxes({axes[0], -axes[1], -axes[2]}, matrix);
  camera.position = worldFromCamera[3];
}

// As nerfstudio's camera_model names it, in lower case.
std::string lensName(const FrameKeys& keys, std::set<std::string>& warnings) {
  if (keys.isSet("latlong")) return "equirectangular";
  if (keys.isSet("equirectangular")) {
    warnings.insert("'equirectangular' is drawn as 'latlong', with its rows at even steps of latitude");
    return "equirectangular";
  }
  if (keys.isSet("orthographic")) return "orthophoto";
  if (keys.isSet("is_fisheye")) return "opencv_fisheye";
  if (keys.find("ftheta_p0")) return "ftheta";
  const std::optional<JsonField> model = keys.find("camera_model");
  return model ? lowerCase(model->string()) : "opencv";
}

Lens distortedLens(const FrameKeys& keys, Projection projection) {
  if (const auto list = keys.find("distortion_params")) {
    const std::vector<double> t = list->numbers(6);
    return {.projection = projection, .radial = {t[0], t[1], t[2], t[3]}, .tangential = {t[4], t[5]}};
  }
  Lens lens{.projection = projection, .tangential = {keys.numberOrZero("p1"), keys.numberOrZero("p2")}};
  for (size_t term = 0; term < lens.radial.size(); ++term) {
    lens.radial[term] = keys.numberOrZero(fmt::format("k{}", term + 1));
  }
  for (size_t term = 0; term < lens.prism.size(); ++term) {
    lens.prism[term] = keys.numberOrZero(fmt::format("s{}", term + 1));
  }
  return lens;
}

// Fitting a lens takes far longer than reading one, and frames mostly share theirs.
using FittedLenses = std::map<std::vector<double>, Camera>;

Camera withFisheye624(const Camera& camera, const FrameKeys& keys, FittedLenses& fitted,
                      std::set<std::string>& warnings) {
  const CameraModel& model = cameraModelNamed("RAD_TAN_THIN_PRISM_FISHEYE");
  const std::optional<JsonField> list = keys.find("distortion_params");
  if (!list) throw Error("a FISHEYE624 camera needs distortion_params");
  std::vector<double> values = list->numbers(model.terms);
  values.insert(values.begin(), {camera.focal.x, camera.focal.y, camera.principal.x, camera.principal.y});
  std::vector<double> key = values;
  key.insert(key.end(), {static_cast<double>(camera.width), static_cast<double>(camera.height)});
  if (!fitted.contains(key)) fitted[key] = model.camera(camera.width, camera.height, values, warnings);
  return fitted[key];
}

void cropFisheye(const JsonField& radius, Camera& camera) {
  const Vec3d rim = Optics(camera).rayThrough(camera.principal + Vec2d(positiveNumber(radius), 0)).direction;
  camera.lens.fieldOfView = 2 * std::acos(rim.z);
}

// The size of `camera` must be set already.
void readLens(const FrameKeys& keys, const JsonField& frame, FittedLenses& fitted, Camera& camera,
              std::set<std::string>& warnings) {
  static const std::set<std::string> kPinholes = {"opencv",         "perspective", "pinhole",
                                                  "simple_pinhole", "radial",      "simple_radial"};
  static const std::set<std::string> kFisheyes = {"opencv_fisheye", "fisheye", "simple_fisheye", "radial_fisheye",
                                                  "simple_radial_fisheye"};
  const std::string name = lensName(keys, warnings);
  const bool isHalf = name.starts_with("vr180");
  if (name == "equirectangular" || name.starts_with("omnidirectionalstereo") || isHalf) {
    if (name != "equirectangular") warnings.insert("a stereo panorama is drawn from between the eyes");
    const std::array<double, 2> size{static_cast<double>(camera.width), static_cast<double>(camera.height)};
    camera = cameraModelNamed("EQUIRECTANGULAR").camera(camera.width, camera.height, size, warnings);
    if (isHalf) camera.focal.x *= 2;
    return;
  }
  readFocalAndPrincipal(keys, frame, camera);
  if (kPinholes.contains(name)) {
    camera.lens = distortedLens(keys, Projection::Pinhole);
  } else if (name == "full_opencv") {
    camera.lens = distortedLens(keys, Projection::Pinhole);
    std::ranges::swap_ranges(std::span(camera.lens.radial).last(3), camera.lens.divisor);
  } else if (kFisheyes.contains(name)) {
    camera.lens = distortedLens(keys, Projection::Fisheye);
  } else if (name == "fisheye624") {
    camera = withFisheye624(camera, keys, fitted, warnings);
  } else if (name == "orthophoto" || name == "orthographic") {
    camera.lens = {.projection = Projection::Orthographic};
  } else {
    warnings.insert(fmt::format("the lens {} is drawn as a pinhole", excerpt(name)));
  }
  const std::optional<JsonField> radius = keys.find("fisheye_crop_radius");
  if (radius && camera.lens.projection == Projection::Fisheye) cropFisheye(*radius, camera);
}

std::string nameOfFrame(const Json& frame, size_t index) {
  const auto path = frame.find("file_path");
  return path != frame.end() && path->is_string() ? path->get<std::string>() : fmt::format("frames[{}]", index);
}

}  // namespace

std::vector<std::optional<Camera>> readTransforms(const JsonField& root, const fs::path& folder,
                                                  const LoadContext& context, std::set<std::string>& warnings) {
  if (!root.json().contains("frames")) throw Error("is not a transforms.json: it has no \"frames\"");
  const std::vector<JsonField> frames = root["frames"].items();
  if (frames.empty()) root["frames"].fail("holds no camera");
  FittedLenses fitted;
  BadRecords bad;
  return bad.readLeniently("cameras", warnings, [&] {
    std::vector<std::optional<Camera>> cameras(frames.size());
    for (size_t index = 0; index < frames.size(); ++index) {
      const JsonField& frame = frames[index];
      bad.attempt(nameOfFrame(frame.json(), index), [&] {
        const FrameKeys keys(root, frame);
        Camera camera;
        readSize(keys, frame, folder, context, camera, warnings);
        readLens(keys, frame, fitted, camera, warnings);
        readPose(frame, camera);
        camera.validate();
        cameras[index] = camera;
      });
    }
    return cameras;
  });
}

}  // namespace terrazzo
