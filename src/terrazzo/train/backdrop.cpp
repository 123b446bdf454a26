#include "terrazzo/train/backdrop.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "terrazzo/core/median.h"
#include "terrazzo/train/knob.h"

namespace terrazzo::train {
namespace {

int cellSideOf(const Glimpse& glimpse) { return glimpse.camera().height / 16 + 1; }

// The median of the photographs that see the point, or else of the edges of those that miss it by under `margin` of
// their size.
std::optional<Vec3> colorTowards(const Vec3d& point, std::span<const Glimpse> glimpses, std::span<const ByteImage> subjects, double margin) {
  std::array<std::vector<double>, 3> channels;
  for (const Glimpse& glimpse : glimpses) {
    const std::optional<glm::ivec2> pixel = glimpse.pixelOf(point, margin);
    if (!pixel || glimpse.photo->hasAlpha || glimpse.contentAt(*pixel) != Glimpse::kUnexplained) continue;
    const glm::ivec2 cell = *pixel / cellSideOf(glimpse);
    if (*subjects[&glimpse - glimpses.data()].pixel(cell.x, cell.y) != 0) continue;
    for (int channel = 0; channel < 3; ++channel) channels[channel].push_back(glimpse.colorAt(*pixel)[channel]);
  }
  if (channels[0].empty()) return std::nullopt;
  return Vec3(median(channels[0]), median(channels[1]), median(channels[2]));
}

}  // namespace

std::vector<Seed> backdropSeeds(std::span<const Glimpse> glimpses, std::span<const DatasetPoint> points, const Vec3d& center, double distance, size_t most) {
  const double across = KNOB(DOME, 4);  // seeds across a photograph
  const Camera& camera = glimpses.front().camera();
  const double spacing = 2 * std::atan(camera.height / camera.focal.y / 2) / across;
  const double count = std::min<double>(most, std::floor(4 * std::numbers::pi / (spacing * spacing)));
  std::vector<ByteImage> subjects;
  for (const Glimpse& glimpse : glimpses) subjects.push_back(cellsWithPoints(glimpse, points, cellSideOf(glimpse)));
  std::vector<Seed> seeds;
  for (int index = 0; index < count; ++index) {
    const double height = (2 * index + 1) / count - 1;
    const double turn = 2 * std::numbers::pi * std::numbers::phi * index;
    const Vec3d place = distance * Vec3d(std::sqrt(1 - height * height) * Vec2d(std::cos(turn), std::sin(turn)), height);
    std::optional<Vec3> color = colorTowards(center + place, glimpses, subjects, 0);
    if (!color) color = colorTowards(center + place, glimpses, subjects, KNOB(DOMEMARGIN, 1));
    if (color) seeds.push_back({place, *color, static_cast<float>(KNOB(DOMESIZE, 0.8) * distance * std::sqrt(4 * std::numbers::pi / count)), true});
  }
  return seeds;
}

}  // namespace terrazzo::train
