#include "terrazzo/io/cameras/camera_models.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "terrazzo/core/error.h"
#include "terrazzo/core/image.h"
#include "terrazzo/io/cameras/lens_fit.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

using Terms = std::span<const double>;

constexpr double kVisibleError = 0.5;  // pixels

template <Projection kProjection>
double radial(Terms k, Camera& camera) {
  camera.lens = {.projection = kProjection};
  std::ranges::copy(k, camera.lens.radial.begin());
  return 0;
}

double openCv(Terms t, Camera& camera) {
  camera.lens = {.radial = {t[0], t[1]}, .tangential = {t[2], t[3]}};
  return 0;
}

double fullOpenCv(Terms t, Camera& camera) {
  camera.lens = {.radial = {t[0], t[1], t[4]}, .divisor = {t[5], t[6], t[7]}, .tangential = {t[2], t[3]}};
  return 0;
}

double thinPrism(Terms t, Camera& camera) {
  camera.lens = {.projection = Projection::Fisheye,
                 .radial = {t[0], t[1], t[4], t[5]},
                 .tangential = {t[2], t[3]},
                 .prism = {t[6], 0, t[7], 0}};
  return 0;
}

double panorama(Terms /*none*/, Camera& camera) {
  camera.lens = {.projection = Projection::Equirectangular};
  return 0;
}

double radTanThinPrism(Terms t, Camera& camera) {
  camera.lens = {.projection = Projection::Fisheye};
  const Lens first{.radial = {t[0], t[1], t[2], t[3], t[4], t[5]}};
  const Lens second{.tangential = {t[7], t[6]}, .prism = {t[8], t[9], t[10], t[11]}};
  const auto formula = [&](const Vec3d& ray) {
    return second.distorted(first.distorted(glm::normalize(Vec2d(ray)) * std::atan2(glm::length(Vec2d(ray)), ray.z)));
  };
  return fitLens(formula, camera);
}

double fieldOfView(Terms t, Camera& camera) {
  const double omega = t[0];
  if (std::abs(omega) < 1e-8) return radial<Projection::Pinhole>({}, camera);
  const auto formula = [&](const Vec3d& ray) {
    return glm::normalize(Vec2d(ray)) * std::atan2(2 * glm::length(Vec2d(ray)) * std::tan(omega / 2), ray.z) / omega;
  };
  return fitLens(formula, camera);
}

double division(Terms t, Camera& camera) {
  const auto formula = [&](const Vec3d& ray) {
    const Vec2d across(ray);
    return 2.0 * across / (ray.z + std::sqrt(ray.z * ray.z - 4 * t[0] * glm::dot(across, across)));
  };
  return fitLens(formula, camera);
}

double enhancedUnified(Terms t, Camera& camera) {
  const double alpha = t[0];
  const double beta = t[1];
  const auto formula = [&](const Vec3d& ray) {
    const Vec2d across(ray);
    const double divisor = alpha * std::sqrt(beta * glm::dot(across, across) + ray.z * ray.z) + (1 - alpha) * ray.z;
    return across / std::max(divisor, 0.0);
  };
  return fitLens(formula, camera);
}

// In the order of their ids.
constexpr std::array kModels = std::to_array<CameraModel>({
    {"SIMPLE_PINHOLE", 1, 0, radial<Projection::Pinhole>},
    {"PINHOLE", 2, 0, radial<Projection::Pinhole>},
    {"SIMPLE_RADIAL", 1, 1, radial<Projection::Pinhole>},
    {"RADIAL", 1, 2, radial<Projection::Pinhole>},
    {"OPENCV", 2, 4, openCv},
    {"OPENCV_FISHEYE", 2, 4, radial<Projection::Fisheye>},
    {"FULL_OPENCV", 2, 8, fullOpenCv},
    {"FOV", 2, 1, fieldOfView},
    {"SIMPLE_RADIAL_FISHEYE", 1, 1, radial<Projection::Fisheye>},
    {"RADIAL_FISHEYE", 1, 2, radial<Projection::Fisheye>},
    {"THIN_PRISM_FISHEYE", 2, 8, thinPrism},
    {"RAD_TAN_THIN_PRISM_FISHEYE", 2, 12, radTanThinPrism},
    {"SIMPLE_DIVISION", 1, 1, division},
    {"DIVISION", 2, 1, division},
    {"SIMPLE_FISHEYE", 1, 0, radial<Projection::Fisheye>},
    {"FISHEYE", 2, 0, radial<Projection::Fisheye>},
    {"EUCM", 2, 2, enhancedUnified},
    {"EQUIRECTANGULAR", 0, 0, panorama},
});

}  // namespace

Camera CameraModel::camera(int64_t width, int64_t height, std::span<const double> parameters,
                           std::set<std::string>& warnings) const {
  if (parameters.size() != parameterCount()) {
    throw Error(fmt::format("a {} camera has {} parameters, not {}", name, parameterCount(), parameters.size()));
  }
  if (std::min(width, height) < 1 || std::max(width, height) > kMaxImageSide) {
    throw Error(fmt::format("a camera is {}x{} pixels; each side must be from 1 to {}", width, height, kMaxImageSide));
  }
  Camera result{.width = static_cast<int>(width), .height = static_cast<int>(height)};
  if (focalLengths == 0) {
    result.principal = Vec2d(parameters[0], parameters[1]) / 2.0;
    result.focal = result.principal * Vec2d(1, 2) / std::numbers::pi;
  } else {
    result.focal = {parameters[0], parameters[focalLengths - 1]};
    result.principal = {parameters[focalLengths], parameters[focalLengths + 1]};
  }
  result.validate();
  if (const double error = setLens(parameters.last(terms), result); error > kVisibleError) {
    warnings.insert(fmt::format("a {} lens is drawn up to {:.0f} px from its formula", name, std::ceil(error)));
  }
  result.validate();
  return result;
}

const CameraModel& cameraModelNumbered(int64_t id) {
  if (id < 0 || id >= std::ssize(kModels)) throw Error(fmt::format("has the unknown camera model {}", id));
  return kModels[id];
}

const CameraModel& cameraModelNamed(std::string_view name) {
  for (const CameraModel& model : kModels) {
    if (lowerCase(model.name) == lowerCase(name)) return model;
  }
  throw Error("has the unknown camera model " + excerpt(name));
}

}  // namespace terrazzo
