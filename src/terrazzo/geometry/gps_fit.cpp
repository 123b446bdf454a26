#include "terrazzo/geometry/gps_fit.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "terrazzo/core/median.h"

namespace terrazzo {
namespace {

constexpr size_t kFewestFixes = 6;

struct PlacedCamera {
  Vec3d position;
  Vec3d place;
};

struct GpsSimilarity {
  Mat3d placeFromWorld{1};  // a rotation
  double scale = 0;
  Vec3d spread{0};  // the deviations of the fitted places along their principal axes, ascending
  std::vector<double> errors;
};

// The least-squares fit of Umeyama, "Least-Squares Estimation of Transformation Parameters Between Two Point Patterns".
// `isFlat` says that all z are 0, and that the rotation must keep them so.
GpsSimilarity fitSimilarity(std::span<const PlacedCamera> cameras, bool isFlat) {
  const double share = 1 / static_cast<double>(cameras.size());
  PlacedCamera mean{Vec3d(0), Vec3d(0)};
  for (const auto& [position, place] : cameras) mean = {mean.position + share * position, mean.place + share * place};
  Mat3d cross(0);
  Mat3d covariance(0);
  for (const auto& [position, place] : cameras) {
    cross += share * glm::outerProduct(place - mean.place, position - mean.position);
    covariance += share * glm::outerProduct(position - mean.position, position - mean.position);
  }
  GpsSimilarity fit;
  Mat3d& rotation = fit.placeFromWorld;
  if (isFlat) {
    const double angle = std::atan2(cross[0][1] - cross[1][0], cross[0][0] + cross[1][1]);
    rotation = glm::mat3_cast(glm::angleAxis(angle, Vec3d(0, 0, 1)));
  } else if (rotation = orthogonalFactor(cross); glm::determinant(rotation) < 0) {
    const Vec3d thinnest = symmetricEigen(glm::transpose(cross) * cross).axes[0];
    rotation *= Mat3d(1) - 2.0 * glm::outerProduct(thinnest, thinnest);
  }
  const auto trace = [](const Mat3d& matrix) { return matrix[0][0] + matrix[1][1] + matrix[2][2]; };
  if (trace(covariance) > 0) fit.scale = trace(glm::transpose(rotation) * cross) / trace(covariance);
  fit.spread = fit.scale * glm::sqrt(glm::max(symmetricEigen(covariance).values, 0.0));
  for (const auto& [position, place] : cameras)
    fit.errors.push_back(glm::distance(fit.scale * (rotation * (position - mean.position)), place - mean.place));
  return fit;
}

// A receiver's first fixes can be far off, so the fit is repeated without the worst. Returns nothing unless the spread
// along `axis` is `ratio` times the noise. More fixes do not help, since GPS drifts slowly and its errors do not
// average out; for the same reason, the errors of the fit understate the noise.
std::optional<GpsSimilarity> trustedSimilarity(std::vector<PlacedCamera> cameras, bool isFlat, int axis, double ratio) {
  constexpr double kLeastNoise = 1.5;  // in metres
  constexpr int kRounds = 4;
  GpsSimilarity fit;
  for (int round = 0; round < kRounds; ++round) {
    if (cameras.size() < kFewestFixes) return std::nullopt;
    fit = fitSimilarity(cameras, isFlat);
    const double bound = std::max(2.5 * median(fit.errors), kLeastNoise);
    std::vector<PlacedCamera> kept;
    for (size_t index = 0; index < cameras.size(); ++index) {
      if (fit.errors[index] <= bound) kept.push_back(cameras[index]);
    }
    cameras = std::move(kept);
  }
  return fit.spread[axis] >= ratio * std::max(median(fit.errors), kLeastNoise) ? std::optional(fit) : std::nullopt;
}

}  // namespace

std::optional<Vec3d> upByGps(std::span<const Shot> shots) {
  std::vector<PlacedCamera> cameras;
  for (const Shot& shot : shots) {
    if (shot.place && shot.hasAltitude) cameras.push_back({shot.position, *shot.place});
  }
  // Some cameras repeat one altitude, wherever they are.
  const auto isAtFirstAltitude = [&](const PlacedCamera& camera) { return camera.place.z == cameras.front().place.z; };
  if (std::ranges::all_of(cameras, isAtFirstAltitude)) return std::nullopt;
  const std::optional<GpsSimilarity> fit = trustedSimilarity(std::move(cameras), false, 1, 15);
  return fit ? std::optional(Vec3d(0, 0, 1) * fit->placeFromWorld) : std::nullopt;
}

std::optional<GpsBearing> bearingByGps(std::span<const Shot> shots, const Vec3d& up) {
  const Vec3d across = anyPerpendicular(up);
  const Mat3d worldFromLevel(across, glm::cross(up, across), up);
  const Vec3d flatten(1, 1, 0);
  std::vector<PlacedCamera> cameras;
  for (const Shot& shot : shots) {
    if (shot.place) cameras.push_back({flatten * (shot.position * worldFromLevel), flatten * *shot.place});
  }
  const std::optional<GpsSimilarity> fit = trustedSimilarity(std::move(cameras), true, 2, 4);
  if (!fit) return std::nullopt;
  return GpsBearing{worldFromLevel * (Vec3d(0, 1, 0) * fit->placeFromWorld), fit->scale};
}

}  // namespace terrazzo
