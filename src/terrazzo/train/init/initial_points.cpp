#include "terrazzo/train/init/initial_points.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/core/median.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/model/edit/spacing.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/train/init/backdrop.h"
#include "terrazzo/train/init/depth_sweep.h"
#include "terrazzo/train/run/random.h"

namespace terrazzo::train {
namespace {

using Points = std::vector<DatasetPoint>;

constexpr size_t kGuessesAlone = 20'000;
constexpr size_t kGuessesInGaps = 5000;
constexpr double kFarthestGuess = 5;  // times the usual distance of the given points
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

// Returns one estimated point for each cell of the photograph that has no point yet, and that no fixed mesh explains.
Points guessesFor(const Thumbnail& thumbnail, const Points& points, int cellSide, const DepthSweep& sweep,
                  Random random) {
  const glm::ivec2 size(thumbnail.camera().width, thumbnail.camera().height);
  const ByteImage taken = cellsWithPoints(thumbnail, points, cellSide);
  Points guesses;
  for (int y = 0; y < taken.height; ++y) {
    for (int x = 0; x < taken.width; ++x) {
      const Vec2 place{static_cast<float>(x) + random.unit(), static_cast<float>(y) + random.unit()};
      const glm::ivec2 pixel = glm::min(glm::ivec2(place * static_cast<float>(cellSide)), size - 1);
      if (*taken.pixel(x, y) != 0 || thumbnail.contentAt(pixel) != Thumbnail::kUnexplained) continue;
      const FloatImage& measured = thumbnail.photo->depth;
      const double known = measured.empty() ? 0 : *measured.pixel(pixel.x, pixel.y);
      if (const std::optional<double> depth = known > 0 ? known : sweep.depthAt(pixel, random.unit())) {
        // A splat behind an opaque mesh would get no gradient.
        const double opaqueDepth = thumbnail.opaqueDepth.empty() ? 0 : *thumbnail.opaqueDepth.pixel(pixel.x, pixel.y);
        const double seen = opaqueDepth > 0 ? std::min(*depth, 0.99 * opaqueDepth) : *depth;
        guesses.push_back({thumbnail.camera().position + seen * thumbnail.rayThrough(pixel), thumbnail.colorAt(pixel)});
      }
    }
  }
  return guesses;
}

// If the dataset has no points, the estimates are all that training starts from. Otherwise they only fill gaps, such as
// a bare floor.
Points guessed(const Points& points, std::span<const Thumbnail> thumbnails, size_t most, int seed,
               const ProgressListener& listener) {
  const auto wanted = static_cast<double>(std::min(most, points.empty() ? kGuessesAlone : kGuessesInGaps));
  double pixels = 0;
  for (const Thumbnail& thumbnail : thumbnails) {
    pixels += static_cast<double>(std::ranges::count(thumbnail.contents.values, Thumbnail::kUnexplained));
  }
  const int cellSide = std::max(1, static_cast<int>(std::lround(std::sqrt(pixels / wanted))));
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

}  // namespace

std::vector<InitialPoint> findInitialPoints(std::span<const DatasetPoint> given, std::span<const Thumbnail> thumbnails,
                                            size_t most, Workspace& workspace, const ProgressListener& listener) {
  const int seed = workspace.settings.seed;
  Points points = randomSubset(given, most, Random(seed, Random::kInitialPoints, 0));
  if (!workspace.fixed.instances.empty()) {
    std::erase_if(points, [&](const DatasetPoint& point) { return isMostlyExplained(point, thumbnails); });
  }
  const double distanceOfGiven = usualDistance(points, thumbnails);
  Points guesses = guessed(points, thumbnails, most, seed, listener);
  if (distanceOfGiven > 0) {
    std::erase_if(guesses, [&](const DatasetPoint& guess) {
      return distanceToNearestCamera(guess.position, thumbnails) > kFarthestGuess * distanceOfGiven;
    });
  }
  points.insert(points.end(), guesses.begin(), guesses.end());
  points = randomSubset<DatasetPoint>(points, most, Random(seed, Random::kInitialPoints, 1));
  if (points.empty()) {
    throw Error(
        "has nothing to learn: its photographs are masked, transparent or explained by the meshes, or their "
        "poses do not fit their silhouettes");
  }

  const Vec3d& eye = thumbnails.front().camera().position;
  workspace.origin = isFarOut(eye) ? glm::round(eye) : Vec3d(0);
  workspace.extent = distanceOfGiven > 0 ? distanceOfGiven : usualDistance(points, thumbnails);
  if (!(workspace.extent > 0)) workspace.extent = 1;

  constexpr size_t kNeighbours = 3;
  std::vector<Vec3d> positions;
  for (const DatasetPoint& point : points) positions.push_back(point.position);
  const Spacings spacings = findSpacings(positions, kNeighbours, listener);
  std::vector<InitialPoint> initialPoints;
  for (size_t i = 0; i < points.size(); ++i) {
    const double largest =
        kLargestPointAngle * std::max(distanceToNearestCamera(positions[i], thumbnails), workspace.extent / 100);
    const double radius = std::clamp(kRadiusPerPointSpacing * spacings.ofPoint[i], largest / 100, largest);
    initialPoints.push_back({positions[i] - workspace.origin, points[i].color, static_cast<float>(radius)});
  }
  const Vec3d center = boxOfCameras(thumbnails).center();
  const double distance = kBackdropDistance * sceneScale(points, thumbnails);
  for (InitialPoint shell : backdropPoints(thumbnails, given, center, distance, most / 2)) {
    shell.position += center - workspace.origin;
    initialPoints.push_back(shell);
  }
  return initialPoints;
}

}  // namespace terrazzo::train
