#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "terrazzo/core/optics.h"
#include "terrazzo/io/cameras/json_cameras.h"

namespace terrazzo {
namespace {

void addTerms(Json& frame, char letter, std::span<const double> terms) {
  for (size_t term = 0; term < terms.size(); ++term) {
    if (terms[term] != 0) frame[fmt::format("{}{}", letter, term + 1)] = terms[term];
  }
}

const char* cameraModelOf(const Camera& camera) {
  const Lens& lens = camera.lens;
  if (lens.projection == Projection::Equirectangular) {
    const bool isHalf = camera.width / camera.focal.x < 1.5 * std::numbers::pi;
    return isHalf ? "VR180_L" : "EQUIRECTANGULAR";
  }
  if (lens.projection == Projection::Orthographic) return "ORTHOPHOTO";
  if (lens.projection == Projection::Fisheye) return "OPENCV_FISHEYE";
  return lens.divisor == Lens().divisor ? "OPENCV" : "FULL_OPENCV";
}

}  // namespace

Json transformsFrame(const Camera& camera) {
  Json frame{{"w", camera.width},
             {"h", camera.height},
             {"fl_x", camera.focal.x},
             {"fl_y", camera.focal.y},
             {"cx", camera.principal.x},
             {"cy", camera.principal.y},
             {"camera_model", cameraModelOf(camera)}};
  Lens lens = camera.lens;
  if (lens.divisor != Lens().divisor) std::ranges::copy(lens.divisor, lens.radial.begin() + 3);
  addTerms(frame, 'k', lens.radial);
  addTerms(frame, 'p', lens.tangential);
  addTerms(frame, 's', lens.prism);
  if (lens.projection == Projection::Fisheye && lens.fieldOfView < Lens().fieldOfView) {
    const Vec3d rim(std::sin(lens.fieldOfView / 2), 0, std::cos(lens.fieldOfView / 2));
    frame["fisheye_crop_radius"] = Optics(camera).pixelOf(rim).x - camera.principal.x;
  }
  const Mat4d pose = camera.pose();
  for (int row = 0; row < 4; ++row)
    frame["transform_matrix"].push_back({pose[0][row], 0 - pose[1][row], 0 - pose[2][row], pose[3][row]});
  return frame;
}

}  // namespace terrazzo
