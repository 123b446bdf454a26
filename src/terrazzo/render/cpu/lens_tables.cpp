#include "terrazzo/render/cpu/lens_tables.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/optics.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/groups.h"

namespace terrazzo::cpu {

void LensTables::prepare(const Camera& camera, bool withRays) {
  if (camera.width != camera_.width || camera.height != camera_.height || camera.focal != camera_.focal ||
      camera.principal != camera_.principal || camera.lens != camera_.lens) {
    camera_ = camera;
    binsAcross_ = cpu::binsAcross(camera.width);
    binsDown_ = binsDown(camera.height);
    cones_.clear();
    findSeenLanes();
  }
  if (!withRays || !cones_.empty()) return;
  findRays();
  cones_.resize(groupsFor(binCount()));
  parallelTasks(binCount(), [&](size_t bin, int) { findCone(static_cast<int>(bin)); });
}

void LensTables::findSeenLanes() {
  seen_.clear();
  const Optics optics(camera_);
  const Vec2d size(camera_.width, camera_.height);
  if (std::ranges::all_of(std::array{Vec2d(0), Vec2d(size.x, 0), Vec2d(0, size.y), size},
                          [&](const Vec2d& corner) { return optics.sees(corner); })) {
    return;
  }
  const size_t columns = binsAcross_ * kBlocksAcross;
  seen_.resize(columns * binsDown_ * kBlocksDown);
  parallelRanges(seen_.size(), columns, [&](size_t begin, size_t end) {
    for (size_t block = begin; block < end; ++block) {
      const Vec2d corner(block % columns * kBlockSide, block / columns * kBlockSide);
      for (int lane = 0; lane < kLanes; ++lane) {
        if (optics.sees(corner + Vec2d(kPixelColumns[lane], kPixelRows[lane]) + 0.5)) seen_[block] |= 1U << lane;
      }
    }
  });
}

void LensTables::findRays() {
  const Optics optics(camera_);
  std::vector<double> longest(binsDown_ * kBinHeight + 2);
  for (std::vector<float>& coordinates : rays_) coordinates.resize(longest.size() * stride());
  parallelTasks(longest.size(), [&](size_t row, int) {
    for (ptrdiff_t column = 0; column < stride(); ++column) {
      const Vec3d direction = optics.rayThrough(Vec2d(column, row) - 0.5).direction;
      for (int axis = 0; axis < 3; ++axis) rays_[axis][row * stride() + column] = static_cast<float>(direction[axis]);
      longest[row] = std::max(longest[row], glm::dot(direction, direction));
    }
  });
  longestRay_ = static_cast<float>(std::sqrt(std::ranges::max(longest)));
}

void LensTables::findCone(int bin) {
  const auto unitRay = [&](int x, int y) { return glm::normalize(Vec3(*ray(0, x, y), *ray(1, x, y), *ray(2, x, y))); };
  const int left = bin % binsAcross_ * kBinWidth;
  const int top = bin / binsAcross_ * kBinHeight;
  const int right = std::min(left + kBinWidth, camera_.width);
  const int bottom = std::min(top + kBinHeight, camera_.height);
  const Vec3 axis = unitRay((left + right) / 2, (top + bottom) / 2);
  float chord = 0;
  for (int y = top - 1; y <= bottom; ++y) {
    for (int x = left - 1; x <= right; ++x) chord = std::max(chord, glm::distance(axis, unitRay(x, y)));
  }
  const double angle = 2 * std::asin(std::min(1.0, chord / 2.0));
  const bool wide = angle >= std::numbers::pi / 2;
  Cones& cones = cones_[bin / kLanes];
  for (int k = 0; k < 3; ++k) cones.axis[k][bin % kLanes] = wide ? 0 : axis[k];
  cones.sine[bin % kLanes] = wide ? 2 : static_cast<float>(std::sin(angle));
  cones.cosine[bin % kLanes] = wide ? 0 : static_cast<float>(std::cos(angle));
}

}  // namespace terrazzo::cpu
