#include "terrazzo/render/cpu/cull/depth_pass.h"

#include <algorithm>
#include <tuple>

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/cull/cull.h"
#include "terrazzo/render/cpu/project/project.h"
#include "terrazzo/render/cpu/simd/no_denormals.h"
#include "terrazzo/render/prepared/occlusion_rules.h"

namespace terrazzo::cpu {
namespace {

// This many of the largest clusters are drawn first, to cull the others.
constexpr size_t kLeadingClusters = kClustersForTwoPasses / 3;

// An opaque mesh in the depth pass is rasterized twice. It gets one cluster for this much hidableWork(), which adds
// only a few percent to a frame in which nothing is hidden.
constexpr size_t kWorkPerCluster = 128;
constexpr float kSmallestCluster = 16;  // pixels of radius

}  // namespace

GroupCounts DepthPass::draw(Draws& draws, std::optional<uint32_t> only) {
  draws.pyramid.clear();
  withDepthBuffer_ = !only && draws.view.depthBuffer != nullptr && draws.work >= kLeastHidableWork;
  GroupCounts counts = list(draws, only);
  std::optional<size_t> drawn;
  if (clusters_.size() > kClustersForTwoPasses && !draws.view.curved) {
    drawFirst(kLeadingClusters, std::nullopt, draws);
    const float leadEnds = clusters_[kLeadingClusters].remoteness;
    counts = list(draws, only);
    drawn = std::ranges::lower_bound(clusters_, leadEnds, {}, &Cluster::remoteness) - clusters_.begin();
  }
  if (!clusters_.empty() || withDepthBuffer_) drawFirst(clusters_.size(), drawn, draws);
  return counts;
}

GroupCounts DepthPass::list(const Draws& draws, std::optional<uint32_t> only) {
  GroupCounts counts;
  const auto find = [&](uint32_t index, float fewestPixels) {
    const MeshDraw& draw = draws.meshes.draws[index];
    cullGroups(draws, draw.packed->bounds, draw.placement, index, found_, counts, {fewestPixels});
  };
  clusters_.clear();
  if (!only && draws.work >= kLeastHidableWork) {
    for (const uint32_t index : draws.opaqueMeshes) find(index, kSmallestCluster);
    rank(draws);
    const size_t affordable = std::min(clusters_.size(), draws.work / kWorkPerCluster);
    counts.outside += clusters_.size() - affordable;
    clusters_.resize(affordable);
  }
  for (uint32_t index = draws.firstOccluder; index < draws.meshes.draws.size(); ++index) {
    if (!only || index == *only) find(index, 0);
  }
  rank(draws);
  return counts;
}

// Moves found_ into clusters_, and sorts them by size on the screen.
void DepthPass::rank(const Draws& draws) {
  if (found_.empty()) return;
  for (const VisibleGroup& group : found_) {
    const MeshDraw& draw = draws.meshes.draws[group.draw];
    const ModelPlacement& placement = draw.placement;
    const Vec4 ball = draw.packed->bounds.ballOf(group.group);
    const Vec3 center = placement.linear * (Vec3(ball) - placement.pivot) + placement.offset;
    const float remoteness = (draws.view.parallel ? 1 : glm::length(center)) / (ball.w * placement.stretch);
    if (std::isfinite(remoteness)) clusters_.push_back({remoteness, group});
  }
  found_.clear();
  std::ranges::sort(clusters_, {}, [](const Cluster& cluster) {
    return std::tuple(cluster.remoteness, cluster.group.draw, cluster.group.group);
  });
}

// Draws the first `count` clusters. A bin that holds only the first `drawn` keeps its depths from the previous call.
// Any other bin draws those again, to close the seams with the rest.
void DepthPass::drawFirst(size_t count, std::optional<size_t> drawn, Draws& draws) {
  constexpr size_t kClustersPerTask = 64;
  const View& view = draws.view;
  draws.meshes.visible.resize(count);
  for (size_t i = 0; i < count; ++i) draws.meshes.visible[i] = clusters_[i].group;
  if (view.curved) draws.prepareLens();
  bins_.resize(threadCount());
  lists_.resize(threadCount());
  for (BinLists& lists : lists_) lists.reset(binsAcross(view.width), binsDown(view.height));
  parallelTasks((count + kClustersPerTask - 1) / kClustersPerTask, [&](size_t task, int worker) {
    const NoDenormals noDenormals;
    binTriangles(draws, task * kClustersPerTask, std::min(count, (task + 1) * kClustersPerTask), true, lists_[worker]);
  });

  draws.pyramid.resize(view.width, view.height);
  // Culling behind an opaque mesh must be exact, so it tests every sample. An occluder is approximate in any case.
  const bool everySample = std::ranges::any_of(
      draws.meshes.visible, [&](const VisibleGroup& cluster) { return cluster.draw < draws.firstOccluder; });
  const size_t across = binsAcross(view.width);
  parallelTasks(across * binsDown(view.height), [&](size_t index, int worker) {
    const NoDenormals noDenormals;
    if (!bins_[worker]) bins_[worker] = std::make_unique<Bin>();
    Bin& bin = *bins_[worker];
    bin.draws = &draws;
    bin.withDepthBuffer = withDepthBuffer_;
    enterBin(lists_, static_cast<int>(index % across), static_cast<int>(index / across), bin);
    if (drawn && (bin.triangles.empty() || static_cast<size_t>(bin.triangles.end()[-1].slot / kLanes) < *drawn)) return;
    rasterizeDepth(bin, everySample, draws.pyramid);
  });
  draws.pyramid.build();
}

}  // namespace terrazzo::cpu
