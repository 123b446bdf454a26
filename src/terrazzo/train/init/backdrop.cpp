#include "terrazzo/train/init/backdrop.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "terrazzo/core/median.h"
#include "terrazzo/core/sphere_directions.h"

namespace terrazzo::train {
namespace {

// Finds the colours that the photographs show where the dataset has no points.
class UncoveredRegions {
 public:
  UncoveredRegions(std::span<const Thumbnail> thumbnails, std::span<const DatasetPoint> points)
      : thumbnails_(thumbnails) {
    for (const Thumbnail& thumbnail : thumbnails)
      taken_.push_back(cellsWithPoints(thumbnail, points, cellSide(thumbnail)));
  }

  // Returns the median colour over the photographs that see the place. A photograph that misses it by under `margin` of
  // its size contributes the pixel at its edge.
  std::optional<Vec3> colorTowards(const Vec3d& place, double margin) const {
    std::array<std::vector<double>, 3> channels;
    for (size_t index = 0; index < thumbnails_.size(); ++index) {
      const Thumbnail& thumbnail = thumbnails_[index];
      const std::optional<glm::ivec2> pixel = thumbnail.pixelOf(place, margin);
      if (!pixel || thumbnail.contentAt(*pixel) != Thumbnail::kUnexplained) continue;
      const glm::ivec2 cell = *pixel / cellSide(thumbnail);
      if (*taken_[index].pixel(cell.x, cell.y) != 0) continue;
      for (int channel = 0; channel < 3; ++channel) channels[channel].push_back(thumbnail.colorAt(*pixel)[channel]);
    }
    if (channels[0].empty()) return std::nullopt;
    return Vec3(median(channels[0]), median(channels[1]), median(channels[2]));
  }

 private:
  static int cellSide(const Thumbnail& thumbnail) { return thumbnail.camera().height / 16 + 1; }

  std::span<const Thumbnail> thumbnails_;
  std::vector<ByteImage> taken_;
};

}  // namespace

std::vector<InitialPoint> backdropPoints(std::span<const Thumbnail> thumbnails, std::span<const DatasetPoint> points,
                                         const Vec3d& center, double distance, size_t most) {
  constexpr double kSphere = 4 * std::numbers::pi;
  constexpr double kPointsPerViewHeight = 4;
  constexpr double kRadiusPerSpacing = 0.8;  // leaves no gaps
  // One photograph with a transparent sky proves that there is no backdrop, though the others may have no sky in view.
  if (std::ranges::any_of(thumbnails, [](const Thumbnail& thumbnail) { return thumbnail.photo->hasAlpha; })) return {};
  const Camera& camera = thumbnails.front().camera();
  const double spacing = 2 * std::atan(camera.height / camera.focal.y / 2) / kPointsPerViewHeight;
  const auto count = static_cast<size_t>(std::min(static_cast<double>(most), kSphere / (spacing * spacing)));
  const UncoveredRegions bare(thumbnails, points);
  std::vector<InitialPoint> initialPoints;
  for (size_t index = 0; index < count; ++index) {
    const Vec3d place = distance * sphereDirection(index, count);
    const double radius = kRadiusPerSpacing * distance * std::sqrt(kSphere / static_cast<double>(count));
    std::optional<Vec3> color = bare.colorTowards(center + place, 0);
    if (!color) color = bare.colorTowards(center + place, 1);
    if (color)
      initialPoints.push_back({place, *color, static_cast<float>(radius), true, -sphereDirection(index, count)});
  }
  return initialPoints;
}

}  // namespace terrazzo::train
