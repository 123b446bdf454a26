#include "terrazzo/blocks/backdrop_merger.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/subset.h"
#include "terrazzo/train/init/backdrop.h"

namespace terrazzo::blocks {

void BackdropMerger::add(const BlockRun& run, const Gaussians& backdrop) {
  constexpr double kFocus = 16;  // a view's weight falls to a tenth at 30 degrees from its axis
  Box own;
  for (const auto& [name, camera] : run.views) {
    own.add(camera.position);
    cameras_.add(camera.position);
  }
  for (size_t splat = 0; splat < backdrop.size(); ++splat) {
    const Vec3d way = run.origin + Vec3d(backdrop.positions[splat]) - own.center();
    const double distance = glm::length(way);
    if (!(distance > 0)) continue;
    Patch patch{shells_.size(), splat, way / distance, distance, std::exp(backdrop.logScales[splat].x) / distance, 0};
    for (const auto& [name, camera] : run.views)
      patch.viewWeight += std::exp(kFocus * (glm::dot(camera.worldFromCamera[2], patch.direction) - 1));
    patches_.push_back(patch);
  }
  shells_.push_back(backdrop);
}

Gaussians BackdropMerger::joined(const Vec3d& origin) const {
  constexpr double kSamePlace = 0.7;  // in standard deviations; neighbours in one shell are over 1 apart
  std::vector<Patch> ranked = patches_;
  std::ranges::stable_sort(ranked, std::greater(), &Patch::viewWeight);
  double radius = train::kBackdropDistance * glm::length(cameras_.size()) / 2;
  std::vector<Patch> kept;
  for (const Patch& patch : ranked) {
    radius = std::max(radius, patch.distance);
    const auto covers = [&](const Patch& other) {
      return other.shell != patch.shell && glm::distance(other.direction, patch.direction) < kSamePlace * other.angle;
    };
    if (std::ranges::none_of(kept, covers)) kept.push_back(patch);
  }
  std::vector<Gaussians> parts;
  for (const Patch& patch : kept) {
    Gaussians& part = parts.emplace_back(subsetOf(shells_[patch.shell], std::array{patch.splat}));
    part.positions.front() = cameras_.center() - origin + radius * patch.direction;
    part.logScales.front() = Vec3(static_cast<float>(std::log(radius * patch.angle)));
  }
  return parts.empty() ? Gaussians() : merged(std::move(parts));
}

}  // namespace terrazzo::blocks
