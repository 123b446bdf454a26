// Ear clipping, after Meisters, "Polygons Have Ears".
#include "terrazzo/io/formats/common/polygon.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

// The corners that have not been cut off yet.
class Ring {
 public:
  Ring(std::span<const Vec3d> outline, std::vector<uint32_t> corners)
      : outline_(outline), corners_(std::move(corners)) {
    for (size_t i = 2; i < outline.size(); ++i)
      normal_ += glm::cross(outline[i - 1] - outline[0], outline[i] - outline[0]);
  }

  size_t size() const { return corners_.size(); }

  bool isConvex() const {
    for (size_t place = 0; place < size(); ++place) {
      if (turn(around(place)) < 0) return false;
    }
    return true;
  }

  bool isEar(size_t place) const {
    const Triangle ear = around(place);
    return turn(ear) > 0 && std::ranges::none_of(corners_, [&](uint32_t corner) { return covers(ear, corner); });
  }

  Triangle cutOff(size_t place) {
    const Triangle ear = around(place);
    corners_.erase(corners_.begin() + static_cast<ptrdiff_t>(place));
    return ear;
  }

  void appendFan(std::vector<Triangle>& triangles) const {
    for (size_t i = 2; i < size(); ++i) triangles.emplace_back(corners_[0], corners_[i - 1], corners_[i]);
  }

 private:
  Triangle around(size_t place) const {
    return {corners_[(place + size() - 1) % size()], corners_[place], corners_[(place + 1) % size()]};
  }

  // Positive if the three corners wind as the polygon does.
  double turn(const Triangle& corners) const {
    const Vec3d& first = outline_[corners.x];
    return glm::dot(normal_, glm::cross(outline_[corners.y] - first, outline_[corners.z] - first));
  }

  // Corners are compared by position, since the bridge to a hole visits its ends twice.
  bool covers(const Triangle& ear, uint32_t corner) const {
    for (int i = 0; i < 3; ++i) {
      if (outline_[corner] == outline_[ear[i]] || turn({ear[i], ear[(i + 1) % 3], corner}) < 0) return false;
    }
    return true;
  }

  std::span<const Vec3d> outline_;
  std::vector<uint32_t> corners_;
  Vec3d normal_{0};
};

}  // namespace

std::vector<Triangle> triangulatePolygon(std::span<const Vec3d> outline) {
  if (outline.size() == 3) return {{0, 1, 2}};
  std::vector<Triangle> triangles;
  std::vector<uint32_t> corners;
  for (uint32_t corner = 0; corner < outline.size(); ++corner) {
    // A repeated corner would hide the turn that it makes, so it goes first, as a triangle of no area.
    const auto next = static_cast<uint32_t>((corner + 1) % outline.size());
    if (outline[corner] == outline[next] && triangles.size() + 3 < outline.size()) {
      triangles.emplace_back(corner, next, next);
    } else {
      corners.push_back(corner);
    }
  }
  Ring ring(outline, std::move(corners));
  if (!ring.isConvex()) {
    if (ring.size() > kMaxConcaveCorners) {
      throw Error(fmt::format("a concave face has {} corners, and the limit is {}", ring.size(), kMaxConcaveCorners));
    }
    // A polygon that crosses itself may run out of ears. The fan then takes what is left.
    for (size_t place = 0, misses = 0; ring.size() > 3 && misses < ring.size(); place %= ring.size()) {
      if (ring.isEar(place)) {
        triangles.push_back(ring.cutOff(place));
        place += ring.size() - 1;  // the corner before may have become one
        misses = 0;
      } else {
        ++place;
        ++misses;
      }
    }
  }
  ring.appendFan(triangles);
  return triangles;
}

}  // namespace terrazzo
