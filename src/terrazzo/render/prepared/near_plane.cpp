#include "terrazzo/render/prepared/near_plane.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace terrazzo {
namespace {

// The near plane is this fraction of the median splat's size. It is small enough that a model of a few vast splats,
// such as a fog, still shows from well inside them.
constexpr double kShareOfSplat = 1e-3;
// Triangles stay exact at any distance, so they are cut only where they all but touch the camera.
constexpr double kShareOfTriangle = 1e-9;
// Points keep their size on the screen as they approach, so their near plane can be close too.
constexpr double kShareOfCloud = 1e-6;

template <class SizeOf>
double medianSize(size_t count, SizeOf sizeOf) {
  constexpr size_t kProbes = 1023;
  std::vector<double> sizes;
  for (size_t probe = 0, probes = std::min(count, kProbes); probe < probes; ++probe) {
    const double size = sizeOf(probe * count / probes);
    if (size > 0 && std::isfinite(size)) sizes.push_back(size);
  }
  if (sizes.empty()) return 0;
  const auto middle = sizes.begin() + static_cast<ptrdiff_t>((sizes.size() - 1) / 2);
  std::ranges::nth_element(sizes, middle);
  return *middle;
}

double nearPlaneOf(const Gaussians& gaussians) {
  return kShareOfSplat * medianSize(gaussians.size(), [&](size_t i) {
           const Vec3 logScale = gaussians.logScales[i];
           return std::exp(std::max({logScale.x, logScale.y, logScale.z}));
         });
}

double nearPlaneOf(const TriangleSplats& splats) {
  return kShareOfSplat * medianSize(splats.size(), [&](size_t i) {
           return glm::distance(splats.centerOf(i), Vec3d(splats.cornersOf(i)[0]));
         });
}

double nearPlaneOf(const Anchors& anchors) {
  return kShareOfSplat * medianSize(anchors.size(), [&](size_t i) { return anchors.largestScale(i); });
}

double nearPlaneOf(const Mesh& mesh) {
  return kShareOfTriangle * medianSize(mesh.size(), [&](size_t i) {
           return glm::distance(Vec3d(mesh.positions[mesh.triangles[i].x]), Vec3d(mesh.positions[mesh.triangles[i].y]));
         });
}

double nearPlaneOf(const PointCloud& cloud) {
  return kShareOfCloud * medianSize(cloud.size(), [&](size_t i) {
           return glm::distance(Vec3d(cloud.positions[i]), Vec3d(cloud.positions[cloud.size() / 2]));
         });
}

}  // namespace

double modelNearPlane(const Model& model) {
  return std::visit([](const auto& kind) { return nearPlaneOf(kind); }, model);
}

double nearPlane(const Camera& camera, const Instance& instance, double modelNear) {
  if (camera.nearPlane) return *camera.nearPlane;
  constexpr double kSmallest = 1e-20;  // its inverse still fits a float with room to spare
  const Mat3d linear(instance.worldFromModel);
  const double squares =
      glm::dot(linear[0], linear[0]) + glm::dot(linear[1], linear[1]) + glm::dot(linear[2], linear[2]);
  return std::max(kSmallest, modelNear * std::sqrt(squares / 3));
}

}  // namespace terrazzo
