// What each photograph shows of a dataset, judged from its camera and the dataset's points. No pixel is read.
#pragma once

#include <span>

#include "terrazzo/io/dataset.h"

namespace terrazzo::blocks {

// One photograph.
struct Station {
  std::span<const DatasetView> views;  // the faces of a panorama, or else one
  std::vector<Vec3d> sights;           // places that it shows, spread evenly over the picture

  const Vec3d& position() const { return views.front().camera.position; }
  bool heldOut() const { return views.front().heldOut; }
};

// `dataset` must outlive them.
std::vector<Station> stationsOf(const Dataset& dataset, const ProgressListener& listener);

// Those that some camera may see, because they are not far behind the nearest in their part of its picture.
std::vector<DatasetPoint> pointsSeenFrom(std::span<const Station* const> stations,
                                         std::span<const DatasetPoint> points);

// Where a point is in a pinhole's picture, from 0 to 1, and its depth. Absent if it is out of view.
inline std::optional<Vec3d> placeInPicture(const Camera& camera, const Vec3d& point) {
  const Vec3d seen = (point - camera.position) * camera.worldFromCamera;
  if (!(seen.z > 0)) return std::nullopt;
  const Vec2d at = (Vec2d(seen) / seen.z * camera.focal + camera.principal) / Vec2d(camera.width, camera.height);
  if (!(at.x >= 0 && at.x < 1 && at.y >= 0 && at.y < 1)) return std::nullopt;
  return Vec3d(at, seen.z);
}

}  // namespace terrazzo::blocks
