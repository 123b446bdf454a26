#include "terrazzo/scene/stream/level_choice.h"

#include <algorithm>
#include <queue>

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

}  // namespace

double spacingOf(const LeafChoice& leaf, size_t count) {
  return leaf.pixels / std::sqrt(std::max(0.5, static_cast<double>(count)));
}

std::vector<LeafChoice> chooseLevels(std::span<const StreamedInstance> instances, const Camera& camera,
                                     const LevelLimits& limits) {
  std::vector<LeafChoice> leaves = coarsestLeaves(instances, camera, limits.allAround);
  std::priority_queue<std::pair<double, size_t>> coarsestFirst;
  size_t splats = 0;
  size_t bytes = 0;
  for (size_t index = 0; index < leaves.size(); ++index) {
    coarsestFirst.emplace(spacingOf(leaves[index], leaves[index].count), index);
    splats += leaves[index].count;
  }
  while (!coarsestFirst.empty() && coarsestFirst.top().first > limits.spacing) {
    const size_t index = coarsestFirst.top().second;
    coarsestFirst.pop();
    LeafChoice& leaf = leaves[index];
    const StreamedModel& model = *instances[leaf.instance].model;
    const StreamedSog::Run* finer = finerRun(model.sog, leaf);
    if (finer == nullptr) continue;
    splats = splats - leaf.count + finer->count;
    bytes = bytes - (leaf.run != nullptr ? leaf.count * model.bytesPerSplat : 0) + finer->count * model.bytesPerSplat;
    // Others might still fit, but which do would change from frame to frame, and flicker.
    if (splats > limits.splats || bytes > limits.bytes) break;
    leaf.run = finer;
    leaf.count = finer->count;
    coarsestFirst.emplace(spacingOf(leaf, leaf.count), index);
  }
  return leaves;
}

}  // namespace terrazzo
