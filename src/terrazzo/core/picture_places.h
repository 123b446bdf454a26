// Where points fall in a pinhole's picture, and in a coarse grid over it.
#pragma once

#include <array>
#include <optional>

#include "terrazzo/core/camera.h"

namespace terrazzo {

// Where a point is in a pinhole's picture, from 0 to 1, and its depth. Absent if it is out of view.
inline std::optional<Vec3d> placeInPicture(const Camera& camera, const Vec3d& point) {
  const Vec3d seen = (point - camera.position) * camera.worldFromCamera;
  if (!(seen.z > 0)) return std::nullopt;
  const Vec2d at = (Vec2d(seen) / seen.z * camera.focal + camera.principal) / Vec2d(camera.width, camera.height);
  if (!(at.x >= 0 && at.x < 1 && at.y >= 0 && at.y < 1)) return std::nullopt;
  return Vec3d(at, seen.z);
}

inline constexpr size_t kPictureCellsAcross = 16;  // so few that the points of a near wall hide what is behind it

template <class Item>
using PictureCells = std::array<Item, kPictureCellsAcross * kPictureCellsAcross>;

inline size_t pictureCellOf(const Vec3d& place) {
  return static_cast<size_t>(place.y * kPictureCellsAcross) * kPictureCellsAcross +
         static_cast<size_t>(place.x * kPictureCellsAcross);
}

}  // namespace terrazzo
