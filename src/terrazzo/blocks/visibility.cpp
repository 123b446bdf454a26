#include "terrazzo/blocks/visibility.h"

#include <algorithm>
#include <array>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo::blocks {
namespace {

constexpr size_t kCellsAcross = 16;      // few, so that the points of a near wall hide what is behind it
constexpr size_t kMostPoints = 500'000;  // the most that are projected into each camera
constexpr double kFarBehind = 3;         // times the depth of a cell's nearest point

template <class Item>
using Cells = std::array<Item, kCellsAcross * kCellsAcross>;

size_t cellOf(const Vec3d& place) {
  return static_cast<size_t>(place.y * kCellsAcross) * kCellsAcross + static_cast<size_t>(place.x * kCellsAcross);
}

void addNearestOfEachCell(const Camera& camera, std::span<const Vec3d> points, std::vector<Vec3d>& visiblePoints) {
  Cells<std::pair<double, const Vec3d*>> nearest;
  nearest.fill({kInfinity, nullptr});
  for (const Vec3d& point : points) {
    const std::optional<Vec3d> place = placeInPicture(camera, point);
    if (place && place->z < nearest[cellOf(*place)].first) nearest[cellOf(*place)] = {place->z, &point};
  }
  for (const auto& [depth, point] : nearest) {
    if (point != nullptr) visiblePoints.push_back(*point);
  }
}

// A camera that sees no points may show anything, so this samples its frustum up to the depth `reach`.
void addGuesses(const Camera& camera, double reach, std::vector<Vec3d>& visiblePoints) {
  constexpr int kSteps = 4;
  for (int index = 0; index < kSteps * kSteps * kSteps; ++index) {
    const Vec3d step = Vec3d(glm::ivec3(index, index / kSteps, index / kSteps / kSteps) % kSteps) + 0.5;
    const Vec2d pixel = Vec2d(step) * Vec2d(camera.width, camera.height) / double{kSteps};
    const Vec3d ray((pixel - camera.principal) / camera.focal, 1);
    visiblePoints.push_back(camera.position + camera.worldFromCamera * ray * (reach * step.z / kSteps));
  }
}

Cells<double> farthestSeen(const Camera& camera, std::span<const Vec3d> visiblePoints) {
  Cells<double> limits{};
  for (const Vec3d& visiblePoint : visiblePoints) {
    if (const auto place = placeInPicture(camera, visiblePoint)) limits[cellOf(*place)] = kFarBehind * place->z;
  }
  return limits;
}

}  // namespace

std::vector<SourcePhoto> sourcePhotosOf(const Dataset& dataset, const ProgressListener& listener) {
  constexpr size_t kCubeFaces = 6;
  std::vector<SourcePhoto> photos;
  Box cameras;
  for (std::span rest(dataset.views); !rest.empty(); rest = rest.subspan(photos.back().views.size())) {
    const bool isPanorama = rest.front().source.camera.lens.projection == Projection::Equirectangular;
    cameras.add(photos.emplace_back(SourcePhoto{rest.first(isPanorama ? kCubeFaces : 1)}).position());
  }
  std::vector<Vec3d> sample;
  const size_t stride = dataset.points.size() / kMostPoints + 1;
  for (size_t index = 0; index < dataset.points.size(); index += stride)
    sample.push_back(dataset.points[index].position);

  Progress progress(listener, "Finding what each view shows", photos.size());
  parallelTasks(photos.size(), [&](size_t index, int) {
    SourcePhoto& photo = photos[index];
    for (const DatasetView& view : photo.views) addNearestOfEachCell(view.camera, sample, photo.visiblePoints);
    if (photo.visiblePoints.empty()) {
      for (const DatasetView& view : photo.views)
        addGuesses(view.camera, glm::length(cameras.size()), photo.visiblePoints);
    }
    progress.advance();
  });
  return photos;
}

std::vector<DatasetPoint> pointsSeenFrom(std::span<const SourcePhoto* const> photos,
                                         std::span<const DatasetPoint> points) {
  std::vector<std::pair<const Camera*, Cells<double>>> views;
  Box reach;
  for (const SourcePhoto* photo : photos) {
    for (const DatasetView& view : photo->views)
      views.emplace_back(&view.camera, farthestSeen(view.camera, photo->visiblePoints));
    reach.add(photo->position());
    for (const Vec3d& visiblePoint : photo->visiblePoints)
      reach.add(glm::mix(photo->position(), visiblePoint, kFarBehind));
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
