// Estimates what each photograph of a dataset shows, from its camera and the dataset's points. No pixel is read.
#pragma once

#include <span>

#include "terrazzo/io/dataset.h"

namespace terrazzo::blocks {

// One photograph.
struct SourcePhoto {
  std::span<const DatasetView> views;  // the six faces of a panorama, or else one view
  std::vector<Vec3d> visiblePoints;    // spread evenly over the picture

  const Vec3d& position() const { return views.front().camera.position; }
  bool heldOut() const { return views.front().heldOut; }
};

// `dataset` must outlive the result.
std::vector<SourcePhoto> sourcePhotosOf(const Dataset& dataset, const ProgressListener& listener);

// Returns the points that some camera may see: those not far behind the nearest point in their part of its picture.
std::vector<DatasetPoint> pointsSeenFrom(std::span<const SourcePhoto* const> photos,
                                         std::span<const DatasetPoint> points);

// Returns a point's position in a pinhole's picture, from 0 to 1, and its depth. Returns nothing if it is out of view.
inline std::optional<Vec3d> placeInPicture(const Camera& camera, const Vec3d& point) {
  const Vec3d seen = (point - camera.position) * camera.worldFromCamera;
  if (!(seen.z > 0)) return std::nullopt;
  const Vec2d at = (Vec2d(seen) / seen.z * camera.focal + camera.principal) / Vec2d(camera.width, camera.height);
  if (!(at.x >= 0 && at.x < 1 && at.y >= 0 && at.y < 1)) return std::nullopt;
  return Vec3d(at, seen.z);
}

}  // namespace terrazzo::blocks
