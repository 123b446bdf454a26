#include "terrazzo/blocks/sights.h"

#include <algorithm>
#include <array>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo::blocks {
namespace {

constexpr size_t kCellsAcross = 16;      // so few that the points of a near wall hide what is behind it
constexpr size_t kMostPoints = 500'000;  // that each camera is tried on
constexpr double kFarBehind = 3;         // times the depth of a cell's nearest point

template <class Item>
using Cells = std::array<Item, kCellsAcross * kCellsAcross>;

size_t cellOf(const Vec3d& place) {
  return static_cast<size_t>(place.y * kCellsAcross) * kCellsAcross + static_cast<size_t>(place.x * kCellsAcross);
}

void addNearestOfEachCell(const Camera& camera, std::span<const Vec3d> points, std::vector<Vec3d>& sights) {
  Cells<std::pair<double, const Vec3d*>> nearest;
  nearest.fill({kInfinity, nullptr});
  for (const Vec3d& point : points) {
    const std::optional<Vec3d> place = placeInPicture(camera, point);
    if (place && place->z < nearest[cellOf(*place)].first) nearest[cellOf(*place)] = {place->z, &point};
  }
  for (const auto& [depth, point] : nearest) {
    if (point != nullptr) sights.push_back(*point);
  }
}

// With nothing to go by, what it shows may be at any depth up to `reach`.
void addGuesses(const Camera& camera, double reach, std::vector<Vec3d>& sights) {
  constexpr int kSteps = 4;
  for (int index = 0; index < kSteps * kSteps * kSteps; ++index) {
    const Vec3d step = Vec3d(glm::ivec3(index, index / kSteps, index / kSteps / kSteps) % kSteps) + 0.5;
    const Vec2d pixel = Vec2d(step) * Vec2d(camera.width, camera.height) / double{kSteps};
    const Vec3d ray((pixel - camera.principal) / camera.focal, 1);
    sights.push_back(camera.position + camera.worldFromCamera * ray * (reach * step.z / kSteps));
  }
}

Cells<double> farthestSeen(const Camera& camera, std::span<const Vec3d> sights) {
  Cells<double> limits{};
  for (const Vec3d& sight : sights) {
    if (const auto place = placeInPicture(camera, sight)) limits[cellOf(*place)] = kFarBehind * place->z;
  }
  return limits;
}

}  // namespace

std::vector<Station> stationsOf(const Dataset& dataset, const ProgressListener& listener) {
  constexpr size_t kCubeFaces = 6;
  std::vector<Station> stations;
  Box cameras;
  for (std::span rest(dataset.views); !rest.empty(); rest = rest.subspan(stations.back().views.size())) {
    const bool isPanorama = rest.front().source.camera.lens.projection == Projection::Equirectangular;
    cameras.add(stations.emplace_back(Station{rest.first(isPanorama ? kCubeFaces : 1)}).position());
  }
  std::vector<Vec3d> sample;
  const size_t stride = dataset.points.size() / kMostPoints + 1;
  for (size_t index = 0; index < dataset.points.size(); index += stride)
    sample.push_back(dataset.points[index].position);

  Progress progress(listener, "Finding what each view shows", stations.size());
  parallelTasks(stations.size(), [&](size_t index, int) {
    Station& station = stations[index];
    for (const DatasetView& view : station.views) addNearestOfEachCell(view.camera, sample, station.sights);
    if (station.sights.empty()) {
      for (const DatasetView& view : station.views)
        addGuesses(view.camera, glm::length(cameras.size()), station.sights);
    }
    progress.advance();
  });
  return stations;
}

std::vector<DatasetPoint> pointsSeenFrom(std::span<const Station* const> stations,
                                         std::span<const DatasetPoint> points) {
  std::vector<std::pair<const Camera*, Cells<double>>> views;
  Box reach;
  for (const Station* station : stations) {
    for (const DatasetView& view : station->views)
      views.emplace_back(&view.camera, farthestSeen(view.camera, station->sights));
    reach.add(station->position());
    for (const Vec3d& sight : station->sights) reach.add(glm::mix(station->position(), sight, kFarBehind));
  }
  std::vector<uint8_t> seen(points.size());
  parallelRanges(points.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t index = begin; index < end; ++index) {
      const Vec3d& point = points[index].position;
      const auto shows = [&](const auto& view) {
        const std::optional<Vec3d> place = placeInPicture(*view.first, point);
        return place && place->z <= view.second[cellOf(*place)];
      };
      seen[index] = contains(reach, point) && std::ranges::any_of(views, shows) ? 1 : 0;
    }
  });
  std::vector<DatasetPoint> chosen;
  for (size_t index = 0; index < points.size(); ++index) {
    if (seen[index] != 0) chosen.push_back(points[index]);
  }
  return chosen;
}

}  // namespace terrazzo::blocks
