#include "terrazzo/geometry/leveling.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "terrazzo/core/median.h"
#include "terrazzo/geometry/gps_fit.h"
#include "terrazzo/geometry/ground.h"

namespace terrazzo {
namespace {

double sineOfDegrees(double degrees) { return std::sin(glm::radians(degrees)); }

Vec3d meanOver(std::span<const Shot> shots, Vec3d Shot::*member) {
  Vec3d sum(0);
  for (const Shot& shot : shots) sum += shot.*member;
  return sum / static_cast<double>(shots.size());
}

struct CaptureSubject {
  Vec3d center;
  double distance;  // the usual one from a camera, which is the capture's scale
};

// The subject is where the cameras' axes meet in front of them, or else the middle of the points.
std::optional<CaptureSubject> subjectOf(std::span<const Shot> shots, std::span<const Vec3d> points) {
  const Vec3d middle = meanOver(shots, &Shot::position);
  Mat3d normal(0);
  Vec3d pull(0);
  for (const Shot& shot : shots) {
    const Mat3d across = Mat3d(1) - glm::outerProduct(shot.forward, shot.forward);
    normal += across;
    pull += across * (shot.position - middle);
  }
  const auto around = [&](const Vec3d& center) {
    return CaptureSubject{center,
                          medianOver(shots, [&](const Shot& shot) { return glm::distance(shot.position, center); })};
  };
  if (symmetricEigen(normal).values[0] > 0.05 * static_cast<double>(shots.size())) {
    const Vec3d meeting = middle + glm::inverse(normal) * pull;
    const auto looksAtIt = [&](const Shot& shot) {
      return glm::dot(shot.forward, meeting - shot.position) > 0.9 * glm::distance(meeting, shot.position);
    };
    if (std::ranges::count_if(shots, looksAtIt) * 4 >= std::ssize(shots) * 3) return around(meeting);
  }
  if (points.empty()) return std::nullopt;
  const Vec3d center = medianPoint(points);
  const double extent = medianOver(points, [&](const Vec3d& point) { return glm::distance(point, center); });
  return CaptureSubject{center, std::max(around(center).distance, extent)};
}

// A drone that looks straight down has the horizon in no picture. It shows by pictures that are turned every way, or by
// a path that goes far up and down the pictures, as nobody on foot can.
bool looksDown(std::span<const Shot> shots, const std::optional<CaptureSubject>& subject) {
  const Vec3d forward = meanOver(shots, &Shot::forward);
  const Vec3d up = meanOver(shots, &Shot::up);
  if (glm::length(forward) < 0.95) return false;
  if (glm::length(up) < 0.5) return true;
  if (!subject || glm::length(forward) < 0.99) return false;
  const Vec3d middle = meanOver(shots, &Shot::position);
  const auto offset = [&](const Vec3d& axis) {
    return medianOver(shots, [&](const Shot& shot) { return std::abs(glm::dot(shot.position - middle, axis)); });
  };
  const double depth = std::abs(glm::dot(subject->center - middle, forward));
  return offset(glm::normalize(up)) > std::max(0.3 * depth, 5 * offset(forward));
}

// People tilt a camera up and down freely, but keep its horizon level.
class Horizons {
 public:
  Horizons(std::span<const Shot> shots, const Vec3d& roughUp) : up_(roughUp) {
    constexpr double kPullOfRoughUp = 0.005;  // it decides only what cameras that all face one way leave open
    for (int round = 0; round < 8; ++round) {
      const double usualRoll = sineOfDegrees(round < 3 ? 30 : 8);
      moments_ = Mat3d(0);
      double total = 0;
      for (const Shot& shot : shots) {
        const Vec3d right = glm::cross(shot.forward, shot.up);
        const double weight = std::pow(1 + std::pow(glm::dot(right, up_) / usualRoll, 2), -2);
        moments_ += weight * glm::outerProduct(right, right);
        total += weight;
      }
      moments_ /= total;
      const bool facesOneWay = symmetricEigen(moments_).values[1] < 10 * kPullOfRoughUp;
      const double pull = facesOneWay ? kPullOfRoughUp : 0;
      const Vec3d axis = symmetricEigen(moments_ - pull * glm::outerProduct(roughUp, roughUp)).axes[0];
      up_ = glm::faceforward(axis, -roughUp, axis);
    }
  }

  const Vec3d& up() const { return up_; }

  // The sine of the cameras' usual roll.
  double roll() const { return std::sqrt(std::max(glm::dot(up_, moments_ * up_), 0.0)); }

  // The sine of the roll that they would have in addition, if `other` were up.
  double rollAddedBy(const Vec3d& other) const {
    return std::sqrt(std::max(glm::dot(other, moments_ * other) - roll() * roll(), 0.0));
  }

 private:
  Mat3d moments_{0};
  Vec3d up_;
};

// A dataset that is level already stays exactly so.
Vec3d snappedToAxis(const Vec3d& up) {
  const Vec3d axis = glm::round(up) + 0.0;
  return glm::length(axis) == 1 && glm::distance(axis, up) < sineOfDegrees(0.5) ? axis : up;
}

// Returns at most `count` of the points, evenly.
std::vector<Vec3d> thinnedPoints(std::span<const Vec3d> points, size_t count) {
  std::vector<Vec3d> kept;
  count = std::min(count, points.size());
  for (size_t index = 0; index < count; ++index) kept.push_back(points[index * points.size() / count]);
  return kept;
}

// Stray points lie below the subject, where structure from motion went wrong. So its foot is the lowest height at which
// points are a fifth as dense as in the middle half of them.
Vec3d footOf(const CaptureSubject& subject, std::span<const Vec3d> points, const Vec3d& up) {
  std::vector<double> heights;
  for (const Vec3d& point : points) heights.push_back(glm::dot(point - subject.center, up));
  std::ranges::sort(heights);
  const size_t count = heights.size();
  const size_t run = 1 + count / 200;
  const double spacing = 2 * (heights[count * 3 / 4] - heights[count / 4]) / static_cast<double>(count);
  size_t lowest = 0;
  while (lowest < count / 4 && heights[lowest + run] - heights[lowest] > 5 * spacing * static_cast<double>(run))
    ++lowest;
  return subject.center + heights[lowest + run / 2] * up;
}

// Sets the floor, and improves an up that is from the cameras.
void standOnGround(std::span<const Shot> shots, const CaptureSubject& subject, std::vector<Vec3d> points,
                   const Horizons& horizons, Vec3d& up, Leveling& result) {
  std::erase_if(points,
                [&](const Vec3d& point) { return glm::distance(point, subject.center) > 2 * subject.distance; });
  points = thinnedPoints(points, 8000);
  if (points.empty()) return;
  const bool isUpOpen = result.upFrom == Leveling::UpFrom::Cameras;
  const auto isPlausible = [&](const GroundPlane& plane) {
    const double cosine = glm::dot(plane.normal, up);
    // Cameras that all face one way leave their pitch open. Past 45°, a wall could pass for the ground.
    const bool isLevel = isUpOpen ? cosine > sineOfDegrees(45) && horizons.rollAddedBy(plane.normal) < sineOfDegrees(10)
                                  : cosine > sineOfDegrees(75);
    const auto isAbove = [&](const Shot& shot) { return plane.heightOf(shot.position) > 0; };
    return isLevel && std::ranges::count_if(shots, isAbove) * 5 >= std::ssize(shots) * 4;
  };
  const std::optional<GroundPlane> ground = findGround(points, up, subject.distance / 100, isPlausible);
  result.isFloorOnGround = ground.has_value();
  if (!ground) {
    result.floor = footOf(subject, points, up);
    return;
  }
  // Ground that disagrees with the cameras by more than their own unsteadiness is a slope.
  const double allowed = std::clamp(2 * horizons.roll(), sineOfDegrees(0.2), sineOfDegrees(2));
  if (isUpOpen && horizons.rollAddedBy(ground->normal) < allowed) {
    up = snappedToAxis(ground->normal);
    result.upFrom = Leveling::UpFrom::Ground;
  }
  result.floor = subject.center - up * ground->heightOf(subject.center) / glm::dot(up, ground->normal);
}

}  // namespace

Leveling findLeveling(std::span<const Shot> shots, std::span<const Vec3d> points, const std::optional<Vec3d>& givenUp) {
  if (shots.empty()) return {};
  std::vector<Vec3d> sample = thinnedPoints(points, 50'000);
  const std::optional<CaptureSubject> subject = subjectOf(shots, sample);
  const std::optional<Vec3d> known = givenUp ? glm::normalize(*givenUp) : upByGps(shots);
  const Vec3d roughUp =
      known.value_or(looksDown(shots, subject) ? -meanOver(shots, &Shot::forward) : meanOver(shots, &Shot::up));
  if (glm::length(roughUp) < 0.2) return {};  // the pictures are turned every way

  const Horizons horizons(shots, glm::normalize(roughUp));
  Vec3d up = known.value_or(snappedToAxis(horizons.up()));
  Leveling result;
  if (known) result.upFrom = givenUp ? Leveling::UpFrom::Given : Leveling::UpFrom::Gps;
  if (subject && subject->distance > 0) standOnGround(shots, *subject, std::move(sample), horizons, up, result);
  result.up = up;
  if (const std::optional<GpsBearing> bearing = bearingByGps(shots, up)) {
    result.north = bearing->north;
    result.metersPerUnit = bearing->metersPerUnit;
  }
  return result;
}

}  // namespace terrazzo
