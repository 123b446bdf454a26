#include "terrazzo/render/cpu/project/packed_pose.h"

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo::cpu {
namespace {

// Bounds a deformed block. The weighted mean of a splat's vertices stays within the box of the block's vertices, and
// the splat stays within its stretched reach of that mean.
Vec4 ballAround(const PackedBinding::Block& block, std::span<const Vec3> moved, const VertexMotion* motions) {
  Vec3 low = moved[block.allVertices.front()];
  Vec3 high = low;
  float stretch = 0;
  for (const uint32_t vertex : block.allVertices) {
    low = glm::min(low, moved[vertex]);
    high = glm::max(high, moved[vertex]);
    stretch = std::max(stretch, motions[vertex].mostStretch);
  }
  return {(low + high) / 2.0F, glm::distance(low, high) / 2 + stretch * block.reach};
}

}  // namespace

PackedPose::PackedPose(const ProxyPose& pose, const PackedSplats& packed, DerivedCache& cache)
    : binding(cache.get<PackedBinding>(pose.binding(), [&] { return PackedBinding(*pose.binding(), packed); })),
      motions(groupsFor(pose.moved().positions().size()) * kLanes),
      sign(pose.moved().gradients().sign),
      bounds(packed.bounds.size()) {
  constexpr size_t kVerticesPerTask = size_t{32} * kLanes;
  constexpr size_t kBlocksPerTask = 32;
  const std::vector<Vec3>& rest = pose.binding()->proxy().positions();
  const std::vector<Vec3>& moved = pose.moved().positions();
  parallelRanges(moved.size(), kVerticesPerTask, [&](size_t begin, size_t end) {
    decomposeDeformation(std::span(pose.moved().gradients().matrices).subspan(begin, end - begin), &motions[begin]);
    for (size_t vertex = begin; vertex < end; ++vertex) motions[vertex].shift = moved[vertex] - rest[vertex];
  });
  parallelRanges(binding->blocks.size(), kBlocksPerTask, [&](size_t begin, size_t end) {
    for (size_t block = begin; block < end; ++block) {
      const Vec4 ball = ballAround(binding->blocks[block], moved, motions.data());
      for (int lane = 0; lane < kLanes; ++lane) bounds.set(block * kLanes + lane, ball, ball.w);
    }
  });
}

std::shared_ptr<const PackedPose> packedPose(const std::shared_ptr<const Deformation>& pose, const PackedSplats& packed,
                                             DerivedCache& cache) {
  const auto* carried = dynamic_cast<const ProxyPose*>(pose.get());
  if (carried == nullptr) throw Error("only a proxy's pose can be drawn without being baked");
  return cache.get<PackedPose>(pose, [&] { return PackedPose(*carried, packed, cache); });
}

}  // namespace terrazzo::cpu
