#include "terrazzo/train/init/initial_points.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/median.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/model/edit/spacing.h"
#include "terrazzo/train/init/backdrop.h"
#include "terrazzo/train/init/depth_sweep.h"
#include "terrazzo/train/init/stereo.h"
#include "terrazzo/train/init/surround.h"
#include "terrazzo/train/run/random.h"

namespace terrazzo::train {
namespace {

using Points = std::vector<DatasetPoint>;

constexpr size_t kRoughGuesses = 8000;
constexpr size_t kGuessesInGaps = 20'000;
constexpr size_t kFewestRoughPoints = 100;
constexpr size_t kStereoViews = 64;
constexpr double kFarthestMatch = 0.8 * kBackdropDistance;  // times the scene's scale
constexpr double kOutsideTheScene = 2;                      // likewise
constexpr double kRadiusPerPointSpacing = 0.7;
constexpr double kLargestPointAngle = 0.03;  // an isolated point must not start by covering a whole view

template <class Item>
std::vector<Item> randomSubset(std::span<const Item> items, size_t most, Random random) {
  if (items.size() <= most) return {items.begin(), items.end()};
  std::vector<uint32_t> chosen = random.permutation(items.size());
  chosen.resize(most);
  std::vector<Item> result;
  result.reserve(most);
  for (const uint32_t index : chosen) result.push_back(items[index]);
  return result;
}

bool isMostlyExplained(const DatasetPoint& point, std::span<const Thumbnail> thumbnails) {
  int lead = 0;
  for (const Thumbnail& thumbnail : thumbnails) {
    if (const auto pixel = thumbnail.pixelOf(point.position))
      lead += thumbnail.contentAt(*pixel) == Thumbnail::kExplained ? 1 : -1;
  }
  return lead > 0;
}

double distanceToNearestCamera(const Vec3d& point, std::span<const Thumbnail> thumbnails) {
  double nearest = kInfinity;
  for (const Thumbnail& thumbnail : thumbnails)
    nearest = std::min(nearest, glm::distance(point, thumbnail.camera().position));
  return nearest;
}

double usualDistance(const Points& points, std::span<const Thumbnail> thumbnails) {
  std::vector<double> distances;
  for (const DatasetPoint& point : points) distances.push_back(distanceToNearestCamera(point.position, thumbnails));
  return distances.empty() ? 0 : median(distances);
}

Box boxOfCameras(std::span<const Thumbnail> thumbnails) {
  Box box;
  for (const Thumbnail& thumbnail : thumbnails) box.add(thumbnail.camera().position);
  return box;
}

double sceneScale(const Points& points, std::span<const Thumbnail> thumbnails) {
  const double scale = std::max(usualDistance(points, thumbnails), glm::length(boxOfCameras(thumbnails).size()) / 2);
  return scale > 0 ? scale : 1;
}

// Returns one estimated point for each cell of the photograph that has no depth and no point yet, and that no fixed
// mesh explains.
Points guessesFor(const Thumbnail& thumbnail, const Points& points, int cellSide, const DepthSweep& sweep,
                  Random random) {
  const glm::ivec2 size(thumbnail.camera().width, thumbnail.camera().height);
  const ByteImage taken = cellsWithPoints(
      thumbnail, thumbnail.depth.empty() ? std::span(points) : std::span<const DatasetPoint>(), cellSide);
  Points guesses;
  for (int y = 0; y < taken.height; ++y) {
    for (int x = 0; x < taken.width; ++x) {
      const Vec2 place{static_cast<float>(x) + random.unit(), static_cast<float>(y) + random.unit()};
      const glm::ivec2 pixel = glm::min(glm::ivec2(place * static_cast<float>(cellSide)), size - 1);
      if (*taken.pixel(x, y) != 0 || thumbnail.contentAt(pixel) != Thumbnail::kUnexplained) continue;
      if (!thumbnail.depth.empty() && *thumbnail.depth.pixel(pixel.x, pixel.y) > 0) continue;
      if (const std::optional<double> depth = sweep.depthAt(pixel, random.unit()))
        guesses.push_back(
            {thumbnail.pointAt(pixel, thumbnail.beforeFixedMeshes(pixel, *depth)), thumbnail.colorAt(pixel)});
    }
  }
  return guesses;
}

// Returns about `wanted` points if nothing is known, and fewer the more is.
Points guessed(const Points& points, std::span<const Thumbnail> thumbnails, size_t wanted, int seed,
               const ProgressListener& listener) {
  double pixels = 0;
  for (const Thumbnail& thumbnail : thumbnails) {
    pixels += static_cast<double>(std::ranges::count(thumbnail.contents.values, Thumbnail::kUnexplained));
  }
  const int cellSide = std::max(1, static_cast<int>(std::lround(std::sqrt(pixels / static_cast<double>(wanted)))));
  const double scale = sceneScale(points, thumbnails);

  std::vector<Points> each(thumbnails.size());
  Progress progress(listener, "Guessing depths", thumbnails.size());
  parallelTasks(thumbnails.size(), [&](size_t index, int) {
    each[index] = guessesFor(thumbnails[index], points, cellSide, DepthSweep(thumbnails, index, scale),
                             Random(seed, Random::kGuesses, index));
    progress.advance();
  });
  Points all;
  for (const Points& some : each) all.insert(all.end(), some.begin(), some.end());
  return all;
}

void append(Points& points, const Points& more) { points.insert(points.end(), more.begin(), more.end()); }

}  // namespace

double thumbnailPixelsFor(size_t points) {
  constexpr double kPixelsPerPoint = 0.3;
  constexpr double kFewestPixels = 64 * 64;
  constexpr double kMostPixels = 70'000;
  return std::clamp(kPixelsPerPoint * static_cast<double>(points), kFewestPixels, kMostPixels);
}

RoughScene findRoughScene(std::span<const DatasetPoint> given, std::span<Thumbnail> thumbnails, size_t most, int seed,
                          const ProgressListener& listener) {
  Points points = randomSubset(given, most, Random(seed, Random::kInitialPoints, 0));
  const double distanceOfGiven = usualDistance(points, thumbnails);
  Points rough = points;
  if (rough.size() < kFewestRoughPoints) append(rough, guessed({}, thumbnails, kRoughGuesses, seed, listener));
  addStereoDepths(thumbnails, kStereoViews, rough, kFarthestMatch * sceneScale(rough, thumbnails), listener);

  std::erase_if(points, [&](const DatasetPoint& point) { return isMostlyExplained(point, thumbnails); });
  const size_t dense = std::max(most - points.size(), most / 2);
  append(points, pointsOnDepths(thumbnails, dense, seed));
  const Points guesses =
      randomSubset<DatasetPoint>(guessed(points, thumbnails, std::min(most, kGuessesInGaps), seed, listener),
                                 most - std::min(points.size(), most * 3 / 4), Random(seed, Random::kInitialPoints, 2));
  RoughScene scene{randomSubset<DatasetPoint>(points, most - guesses.size(), Random(seed, Random::kInitialPoints, 1))};
  scene.measured = scene.points.size();
  append(scene.points, guesses);
  const double extent = distanceOfGiven > 0 ? distanceOfGiven : usualDistance(scene.points, thumbnails);
  scene.extent = extent > 0 ? extent : 1;
  scene.scale = sceneScale(scene.points, thumbnails);
  return scene;
}

std::vector<InitialPoint> initialPointsOf(const RoughScene& scene, std::span<const Thumbnail> thumbnails,
                                          const FarField& farField, size_t mostOfBackdrop, const Vec3d& origin,
                                          const ProgressListener& listener) {
  constexpr size_t kNeighbours = 3;
  std::vector<Vec3d> positions;
  positions.reserve(scene.points.size());
  for (const DatasetPoint& point : scene.points) positions.push_back(point.position);
  const Spacings spacings = findSpacings(positions, kNeighbours, listener);
  const bool hasPlainBackground = (!farField.empty() && !farField.isSky()) || thumbnails.front().isCutOut();
  std::vector<InitialPoint> initialPoints;
  for (size_t i = 0; i < positions.size(); ++i) {
    const double distance = distanceToNearestCamera(positions[i], thumbnails);
    const double largest = kLargestPointAngle * std::max(distance, scene.extent / 100);
    const double radius = std::clamp(kRadiusPerPointSpacing * spacings.ofPoint[i], largest / 100, largest);
    const bool isOutside = i >= scene.measured && distance > kOutsideTheScene * scene.scale;
    if (isOutside && hasPlainBackground) continue;
    // If those outside started faint, nearer splats would swell into a fog to cover for them.
    initialPoints.push_back({.position = positions[i] - origin,
                             .color = scene.points[i].color,
                             .radius = static_cast<float>(radius),
                             .isOpaque = isOutside});
  }
  if (!hasPlainBackground)
    std::ranges::copy(surroundPoints(thumbnails, scene.points, origin, mostOfBackdrop / 4),
                      std::back_inserter(initialPoints));
  const Vec3d center = boxOfCameras(thumbnails).center();
  for (InitialPoint shell :
       backdropPoints(thumbnails, farField, center, kBackdropDistance * scene.scale, mostOfBackdrop)) {
    shell.position += center - origin;
    initialPoints.push_back(shell);
  }
  return initialPoints;
}

}  // namespace terrazzo::train
