#include "terrazzo/train/init/surround.h"

#include <algorithm>
#include <cmath>

namespace terrazzo::train {
namespace {

constexpr int kCellsPerHeight = 10;
constexpr int kRings = 3;  // of cells around a picture
constexpr double kRadiusPerCell = 0.75;

// Returns a depth that is behind most of what the photograph shows, or 0 if it shows no point.
double depthBehind(const Thumbnail& thumbnail, std::span<const DatasetPoint> points) {
  constexpr size_t kMostPoints = 4000;
  constexpr double kFactor = 1.5;
  std::vector<double> depths;
  for (size_t i = 0; i < points.size(); i += points.size() / kMostPoints + 1) {
    if (thumbnail.pixelOf(points[i].position)) depths.push_back(thumbnail.depthOf(points[i].position));
  }
  if (depths.empty()) return 0;
  const auto far = depths.begin() + std::ssize(depths) * 4 / 5;
  std::ranges::nth_element(depths, far);
  return kFactor * *far;
}

}  // namespace

std::vector<InitialPoint> surroundPoints(std::span<const Thumbnail> thumbnails, std::span<const DatasetPoint> points,
                                         const Vec3d& origin, size_t most) {
  std::vector<InitialPoint> surround;
  for (const Thumbnail& thumbnail : thumbnails) {
    const Camera& camera = thumbnail.camera();
    const double depth = depthBehind(thumbnail, points);
    const int side = camera.height / kCellsPerHeight + 1;
    const double radius = kRadiusPerCell * side * depth / camera.focal.y;
    for (int y = side / 2 - kRings * side; depth > 0 && y < camera.height + kRings * side; y += side) {
      for (int x = side / 2 - kRings * side; x < camera.width + kRings * side; x += side) {
        const glm::ivec2 edge(std::clamp(x, 0, camera.width - 1), std::clamp(y, 0, camera.height - 1));
        if (thumbnail.contentAt(edge) != Thumbnail::kUnexplained) continue;
        const Vec3d place = thumbnail.pointAt({x, y}, depth);
        const auto shows = [&](const Thumbnail& other) { return other.pixelOf(place).has_value(); };
        const auto isThere = [&](const InitialPoint& other) {
          return glm::distance(Vec3d(other.position), place - origin) < radius;
        };
        if (surround.size() == most || std::ranges::any_of(thumbnails, shows) || std::ranges::any_of(surround, isThere))
          continue;
        surround.push_back({.position = place - origin,
                            .color = thumbnail.colorAt(edge),
                            .radius = static_cast<float>(radius),
                            .normal = -camera.worldFromCamera[2],
                            .isOpaque = true,
                            .isUnseen = true});
      }
    }
  }
  return surround;
}

}  // namespace terrazzo::train
