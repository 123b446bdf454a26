#include "terrazzo/train/init/backdrop.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "terrazzo/core/median.h"
#include "terrazzo/core/sphere_directions.h"

namespace terrazzo::train {
namespace {

// Returns the median colour of the far pixels that show the place. A photograph that misses it by under `margin` of its
// size contributes the pixel at its edge.
std::optional<Vec3> farColorAt(const Vec3d& place, std::span<const Thumbnail> thumbnails, double margin) {
  std::vector<Vec3> colors;
  for (const Thumbnail& thumbnail : thumbnails) {
    const std::optional<glm::ivec2> pixel = thumbnail.pixelOf(place, margin);
    if (!pixel || thumbnail.contentAt(*pixel) != Thumbnail::kEmpty) continue;
    colors.push_back(thumbnail.colorAt(*pixel));
  }
  if (colors.empty()) return std::nullopt;
  return Vec3(medianPoint(colors));
}

}  // namespace

std::vector<InitialPoint> backdropPoints(std::span<const Thumbnail> thumbnails, const FarField& farField,
                                         const Vec3d& center, double distance, size_t most) {
  constexpr double kSphere = 4 * std::numbers::pi;
  constexpr double kSpacingInSky = 0.06;  // in radians; it is enough for soft clouds
  constexpr double kSpacingInPlain = 0.12;
  constexpr double kRadiusPerSpacing = 0.8;  // leaves no gaps
  const double spacing = farField.isSky() ? kSpacingInSky : kSpacingInPlain;
  const auto count = static_cast<size_t>(std::min(static_cast<double>(most), kSphere / (spacing * spacing)));
  std::vector<InitialPoint> initialPoints;
  for (size_t index = 0; index < count; ++index) {
    const Vec3d direction = sphereDirection(index, count);
    if (!farField.spans(direction)) continue;
    const Vec3d place = distance * direction;
    const double radius = kRadiusPerSpacing * distance * std::sqrt(kSphere / static_cast<double>(count));
    std::optional<Vec3> color = farColorAt(center + place, thumbnails, 0);
    if (!color) color = farColorAt(center + place, thumbnails, 1);
    initialPoints.push_back(
        {place, color.value_or(farField.usualColor()), static_cast<float>(radius), true, -direction});
  }
  return initialPoints;
}

}  // namespace terrazzo::train
