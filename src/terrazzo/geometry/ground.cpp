#include "terrazzo/geometry/ground.h"

#include <algorithm>
#include <random>
#include <vector>

namespace terrazzo {
namespace {

struct GroundSupport {
  int on = 0;
  int beneath = 0;
  int justAbove = 0;  // in a layer as thick as that of `on`

  int score() const { return on - 3 * beneath; }
};

GroundSupport supportOf(const GroundPlane& plane, std::span<const Vec3d> points, double tolerance) {
  GroundSupport support;
  for (const Vec3d& point : points) {
    const double height = plane.heightOf(point) / tolerance;
    support.on += std::abs(height) <= 1 ? 1 : 0;
    support.beneath += height < -4 ? 1 : 0;
    support.justAbove += height > 2 && height <= 4 ? 1 : 0;
  }
  return support;
}

// Fits the points near the plane by least squares. Returns nothing if they lie along a line.
std::optional<GroundPlane> refitted(const GroundPlane& plane, std::span<const Vec3d> points, double tolerance) {
  Vec3d sum(0);
  Mat3d products(0);
  double count = 0;
  for (const Vec3d& point : points) {
    if (std::abs(plane.heightOf(point)) > tolerance) continue;
    sum += point - plane.point;
    products += glm::outerProduct(point - plane.point, point - plane.point);
    ++count;
  }
  if (count < 3) return std::nullopt;
  const Vec3d mean = sum / count;
  const auto [variances, axes] = symmetricEigen(products / count - glm::outerProduct(mean, mean));
  if (variances[1] < 25 * tolerance * tolerance) return std::nullopt;
  return GroundPlane{plane.point + mean, glm::faceforward(axes[0], -plane.normal, axes[0])};
}

}  // namespace

std::optional<GroundPlane> findGround(std::span<const Vec3d> points, const Vec3d& up, double tolerance,
                                      const std::function<bool(const GroundPlane&)>& isPlausible) {
  constexpr int kTrials = 6000;
  constexpr int kFewestPoints = 20;
  if (points.size() < kFewestPoints) return std::nullopt;
  // The ground may have few of the points, but they are low, so trials draw from ever lower ones.
  std::vector<Vec3d> rising(points.begin(), points.end());
  std::ranges::stable_sort(rising, {}, [&](const Vec3d& point) { return glm::dot(point, up); });
  std::minstd_rand random;
  std::optional<GroundPlane> best;
  int bestScore = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    const auto pick = [&] { return rising[random() % (rising.size() >> trial % 4)]; };
    const Mat3d corners{pick(), pick(), pick()};
    const Vec3d normal = glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
    if (!(glm::length(normal) > 0)) continue;
    const GroundPlane plane{corners[0], glm::normalize(glm::faceforward(normal, -up, normal))};
    if (!isPlausible(plane)) continue;
    const GroundSupport support = supportOf(plane, points, tolerance);
    // A slice through a rounded subject has as many points just above it.
    const bool standsOut =
        support.on >= std::max({kFewestPoints, static_cast<int>(points.size()) / 25, 2 * support.justAbove});
    if (!standsOut || support.score() <= bestScore) continue;
    bestScore = support.score();
    best = plane;
  }
  for (int round = 0; best && round < 5; ++round) best = refitted(*best, points, tolerance);
  return best;
}

}  // namespace terrazzo
