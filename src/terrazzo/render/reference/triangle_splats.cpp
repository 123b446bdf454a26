// The reference projection of triangle splats, with the window function of "Triangle Splatting for Real-Time Radiance
// Field Rendering".
#include <algorithm>
#include <cmath>
#include <numbers>

#include "terrazzo/model/splat_mask.h"
#include "terrazzo/render/prepared/pixel.h"
#include "terrazzo/render/reference/linearized.h"
#include "terrazzo/render/reference/splat.h"

namespace terrazzo::reference {
namespace {

using Corners = std::array<Vec2d, 3>;

double wedge(const Vec2d& a, const Vec2d& b) { return a.x * b.y - a.y * b.x; }

// Stretches the triangle along the axes of the ellipse through its corners. Returns its old area over its new.
double widen(Corners& corners) {
  const Vec2d center = (corners[0] + corners[1] + corners[2]) / 3.0;
  glm::dmat2 moments(0);
  for (const Vec2d& corner : corners) moments += glm::outerProduct(corner - center, corner - center);
  const double angle = std::atan2(2 * moments[0][1], moments[0][0] - moments[1][1]) / 2;
  double share = 1;
  for (const Vec2d& axis : {Vec2d(std::cos(angle), std::sin(angle)), Vec2d(-std::sin(angle), std::cos(angle))}) {
    double squares = 0;
    for (const Vec2d& corner : corners) squares += std::pow(glm::dot(corner - center, axis), 2);
    const double stretch = std::max(1.0, kMinTriangleRadius / std::sqrt(squares * 2 / 3));
    for (Vec2d& corner : corners) corner += axis * glm::dot(corner - center, axis) * (stretch - 1);
    share /= stretch;
  }
  return share;
}

// Returns the distance to the nearest edge, divided by the inradius.
double windowAt(const Corners& corners, const Vec2d& point) {
  const double twiceArea = wedge(corners[1] - corners[0], corners[2] - corners[0]);
  double perimeter = 0;
  double nearest = kInfinity;
  for (int k = 0; k < 3; ++k) {
    const Vec2d edge = corners[(k + 1) % 3] - corners[k];
    perimeter += glm::length(edge);
    nearest = std::min(nearest, wedge(edge, point - corners[k]) / std::copysign(glm::length(edge), twiceArea));
  }
  return std::max(0.0, nearest * perimeter / std::abs(twiceArea));
}

}  // namespace

void addPrimitives(const TriangleSplats& splats, const Placement& placement, std::vector<Primitive>& primitives) {
  const Camera& camera = placement.pass.camera;
  const Mat3d linear = Mat3d(placement.cameraFromModel) * double{placement.instance.style.splatScale};
  const SplatProjector projector(placement);
  for (size_t i = 0; i < splats.size(); ++i) {
    if (masksOut(placement.instance, i)) continue;
    std::optional<SeenSplat> splat = projector.project(splats.centerOf(i), splats.opacityLogits[i], splats.shOf(i));
    if (!splat || !(splats.sigmas[i] > 0)) continue;
    const Linearized change = linearizedAt(camera, placement.optics, splat->center);
    std::array<Vec3d, 3> arms{};
    Corners corners{};
    for (int k = 0; k < 3; ++k) {
      arms[k] = linear * (Vec3d(splats.cornersOf(i)[k]) - splats.centerOf(i));
      corners[k] = {glm::dot(change.column, arms[k]), glm::dot(change.row, arms[k])};
      if (!camera.lens.isPlainPinhole()) continue;
      corners[k] = placement.optics.pixelOf(splat->center + arms[k]) - splat->pixel;
      if (!(splat->center.z + arms[k].z > placement.nearPlane)) splat->opacity = 0;
    }
    splat->opacity *= widen(corners);
    if (!(splat->opacity >= kMinSplatAlpha)) continue;

    const Vec3d normal = glm::normalize(glm::cross(arms[0], arms[1]));
    const Vec3d ray = camera.lens.projection == Projection::Orthographic ? Vec3d(0, 0, 1) : splat->center;
    splat->fragment.normal = glm::dot(normal, ray) > 0 ? -normal : normal;
    // This is the ellipse through the corners.
    const Mat3d extent(arms[0], (arms[1] - arms[2]) / std::numbers::sqrt3, Vec3d(0));
    projector.place(i, extent, splat->fragment.normal, *splat);
    const Vec2d reach = glm::max(glm::abs(corners[0]), glm::max(glm::abs(corners[1]), glm::abs(corners[2])));
    const double sigma = std::clamp(splats.sigmas[i], TriangleSplats::kMinSigma, TriangleSplats::kMaxSigma);
    primitives.push_back(projector.primitiveOf(
        *splat, reach, [=](const Vec2d& offset) { return std::pow(windowAt(corners, offset), sigma); }));
  }
}

}  // namespace terrazzo::reference
