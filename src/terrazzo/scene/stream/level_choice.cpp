#include "terrazzo/scene/stream/level_choice.h"

#include <algorithm>
#include <queue>
#include <utility>

#include "terrazzo/core/optics.h"

namespace terrazzo {
namespace {

// Frustum planes that enclose what a camera sees, whatever its lens. A camera that sees sideways has none.
class ViewPlanes {
 public:
  explicit ViewPlanes(const Camera& camera) {
    constexpr int kSteps = 8;
    constexpr double kSlack = 0.02;  // of the picture's size: for the screen's filter, and for edges that bend
    constexpr double kMinForward = 0.1;
    if (camera.lens.projection == Projection::Equirectangular) return;
    const Optics optics(camera);
    Box origins;
    Box slopes;
    for (int y = 0; y <= kSteps; ++y) {
      for (int x = 0; x <= kSteps; ++x) {
        const Vec2d share = Vec2d(x, y) * ((1 + 2 * kSlack) / kSteps) - kSlack;
        const Ray ray = optics.rayThrough(share * Vec2d(camera.width, camera.height));
        if (!(ray.direction.z > kMinForward * glm::length(ray.direction))) return;
        origins.add(ray.origin);
        slopes.add(ray.direction / ray.direction.z);
      }
    }
    planes_ = {{0, 0, 1, 0},
               {1, 0, -slopes.min.x, -origins.min.x},
               {-1, 0, slopes.max.x, origins.max.x},
               {0, 1, -slopes.min.y, -origins.min.y},
               {0, -1, slopes.max.y, origins.max.y}};
  }

  bool touch(const Box& box, const Mat4d& cameraFromModel) const {
    return std::ranges::none_of(planes_, [&](const Vec4d& inCamera) {
      const Vec4d plane = inCamera * cameraFromModel;
      return glm::dot(plane, Vec4d(box.center(), 1)) + glm::dot(glm::abs(Vec3d(plane)), box.size()) / 2 < 0;
    });
  }

 private:
  std::vector<Vec4d> planes_;  // positive inside
};

// The size on the screen is measured at the leaf's nearest point, so turning the camera does not change it.
double pixelsOf(const Box& bound, const Mat4d& worldFromModel, const Camera& camera) {
  constexpr double kNearest = 0.02;  // of its size, so that leaves around the camera still have an order
  const Mat3d linear(worldFromModel);
  const Vec3d sides = bound.size() * Vec3d(glm::length(linear[0]), glm::length(linear[1]), glm::length(linear[2]));
  const double side = std::sqrt(sides.x * sides.y + sides.y * sides.z + sides.z * sides.x);
  const double focal = std::max(camera.focal.x, camera.focal.y);
  if (camera.lens.projection == Projection::Orthographic) return side * focal;
  const Vec3d half = Mat3d(glm::abs(linear[0]), glm::abs(linear[1]), glm::abs(linear[2])) * bound.size() / 2.0;
  const Vec3d gap = glm::max(glm::abs(transformPoint(worldFromModel, bound.center()) - camera.position) - half, 0.0);
  return side * focal / std::max(glm::length(gap), kNearest * side);
}

std::vector<LeafChoice> coarsestLeaves(std::span<const StreamedInstance> instances, const Camera& camera,
                                       bool allAround) {
  const ViewPlanes view(camera);
  std::vector<LeafChoice> leaves;
  for (size_t instance = 0; instance < instances.size(); ++instance) {
    const StreamedModel& model = *instances[instance].model;
    const Mat4d& worldFromModel = instances[instance].pattern.worldFromModel;
    const Mat4d cameraFromModel = camera.cameraFromObject(worldFromModel);
    for (size_t leaf = 0; leaf < model.leaves.size(); ++leaf) {
      const auto& [bound, reach] = model.leaves[leaf];
      if (bound.empty() || !(allAround || view.touch(reach, cameraFromModel))) continue;
      const double pixels = pixelsOf(bound, worldFromModel, camera);
      leaves.push_back({instance, leaf, pixels > 0 ? pixels : 0, std::get<Gaussians>(*model.coarsestOf(leaf)).size()});
    }
  }
  return leaves;
}

// Returns null at the finest level.
const StreamedSog::Run* finerRun(const StreamedSog& sog, const LeafChoice& leaf) {
  const int level = leaf.run != nullptr ? leaf.run->level : sog.levels() - 1;
  const std::vector<StreamedSog::Run>& runs = sog.leaves()[leaf.leaf].runs;
  const auto end = std::ranges::lower_bound(runs, level, {}, &StreamedSog::Run::level);
  return end == runs.begin() ? nullptr : &end[-1];
}

// Adds up what some leaves take of the limits.
class Cost {
 public:
  Cost(std::span<const StreamedInstance> instances, const LevelLimits& limits, std::span<const LeafChoice> coarsest)
      : instances_(instances), limits_(limits) {
    for (const LeafChoice& leaf : coarsest) splats_ += leaf.count;
  }

  void replace(const LeafChoice& before, const LeafChoice& after) {
    const StreamedModel& model = *instances_[before.instance].model;
    splats_ += after.count - before.count;
    fadingSplats_ += after.coarserCount - before.coarserCount;
    bytes_ += bytesOf(after, model) - bytesOf(before, model);
    fadingBytes_ +=
        ((after.coarser != nullptr ? after.coarserCount : 0) - (before.coarser != nullptr ? before.coarserCount : 0)) *
        model.bytesPerSplat;
  }

  bool fits() const { return splats_ + fadingSplats_ <= limits_.splats && bytes_ <= limits_.bytes; }
  bool fitsAfterFades() const { return splats_ <= limits_.splats && bytes_ - fadingBytes_ <= limits_.bytes; }

 private:
  std::span<const StreamedInstance> instances_;
  const LevelLimits& limits_;
  size_t splats_ = 0;
  size_t fadingSplats_ = 0;
  size_t bytes_ = 0;  // with those that are fading
  size_t fadingBytes_ = 0;
};

}  // namespace

double spacingOf(const LeafChoice& leaf, size_t count) {
  return leaf.pixels / std::sqrt(std::max(0.5, static_cast<double>(count)));
}

size_t bytesOf(const LeafChoice& leaf, const StreamedModel& model) {
  return ((leaf.run != nullptr ? leaf.count : 0) + (leaf.coarser != nullptr ? leaf.coarserCount : 0)) *
         model.bytesPerSplat;
}

std::vector<LeafChoice> chooseLevels(std::span<const StreamedInstance> instances, const Camera& camera,
                                     const LevelLimits& limits) {
  constexpr double kFadeRatio = 1.1;  // a fade ends when the splats of the level before look this much too far apart
  std::vector<LeafChoice> chosen = coarsestLeaves(instances, camera, limits.allAround);
  // The allowed spacing falls from one event to the next. At each, a leaf's fade starts or ends.
  std::priority_queue<std::pair<double, size_t>> events;
  for (size_t index = 0; index < chosen.size(); ++index)
    events.emplace(spacingOf(chosen[index], chosen[index].count), index);
  std::vector<LeafChoice> leaves = chosen;
  Cost cost(instances, limits, leaves);
  std::vector<size_t> changed;  // since the leaves last fitted
  double allowed = limits.spacing;
  while (!events.empty() && events.top().first > limits.spacing && cost.fitsAfterFades()) {
    const auto [spacing, index] = events.top();
    events.pop();
    LeafChoice& leaf = leaves[index];
    LeafChoice next{leaf.instance, leaf.leaf, leaf.pixels, leaf.count, leaf.run};
    if (leaf.fade == 1) {
      const StreamedSog::Run* finer = finerRun(instances[leaf.instance].model->sog, leaf);
      if (finer == nullptr) continue;
      next = {leaf.instance, leaf.leaf, leaf.pixels, finer->count, finer, 0, leaf.count, leaf.run};
    }
    cost.replace(leaf, next);
    leaf = next;
    events.emplace(leaf.fade < 1 ? spacing / kFadeRatio : std::min(spacing, spacingOf(leaf, leaf.count)), index);
    if (changed.empty()) allowed = spacing;
    changed.push_back(index);
    // Other leaves might still fit, but which do would change from frame to frame, and flicker.
    if (!cost.fits()) continue;
    for (const size_t own : std::exchange(changed, {})) chosen[own] = leaves[own];
    allowed = limits.spacing;
  }
  for (LeafChoice& leaf : chosen) {
    if (leaf.fade < 1)
      leaf.fade = std::clamp(std::log(spacingOf(leaf, leaf.coarserCount) / allowed) / std::log(kFadeRatio), 0.0, 1.0);
  }
  return chosen;
}

}  // namespace terrazzo
