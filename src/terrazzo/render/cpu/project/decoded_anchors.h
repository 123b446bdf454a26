// The stage between cull and project for anchors: those that culling kept become packed Gaussians.
#pragma once

#include "terrazzo/render/cpu/draws.h"
#include "terrazzo/render/cpu/simd/pool.h"

namespace terrazzo::cpu {

// A model of anchors as one camera sees it.
struct AnchorDraw : PlacedAnchors {
  const PackedAnchors* packed;
  ModelPlacement placement;
  bool parallel;
  const DepthPyramid* proxy;  // null unless they are culled by their centres
  float extraMargin;          // beyond what that has in it
};

// Keeps its memory from frame to frame. Splat s of the anchors of batch b is group b * splatsEach + s.
class DecodedAnchors {
 public:
  // Its address is the same in every frame.
  const PackedSplats& splats() const { return splats_; }

  // A frame calls these in this order. The second is only for anchors with a margin, and an occluder that has `margin`.
  void place(const PackedAnchors& packed, const Instance& instance, const Camera& camera,
             const ModelPlacement& placement);
  void useProxy(const DepthPyramid& proxy, float margin);
  // Appends the groups of splats() that have something to draw, and counts the groups of anchors.
  void decode(const Draws& draws, uint32_t index, std::vector<VisibleGroup>& visible, GroupCounts& counts);

  // All of the last frame.
  const AnchorDraw& draw() const { return draw_; }
  size_t count() const { return chosen_.size(); }
  size_t batches() const { return groupsFor(count()); }
  std::span<const int32_t> batch(size_t index) const {
    return {chosen_.begin() + index * kLanes, std::min<size_t>(kLanes, count() - index * kLanes)};
  }

  // For a pass that draws only what is hidden: the lanes of each group whose anchors their centres would have culled.
  // Null in other passes.
  const uint32_t* culledLanes() const { return culledLanes_.empty() ? nullptr : culledLanes_.data(); }

  DepthPyramid ownPyramid;

 private:
  void addCulled(const Draws& draws);

  AnchorDraw draw_{};
  std::vector<VisibleGroup> groups_;
  Pool<int32_t> chosen_;
  Buffer<uint32_t> drawnSplats_;  // of each batch, a bit for each of its groups
  std::vector<uint32_t> culledLanes_;
  PackedSplats splats_{SplatShape::Gaussian, {}, 0, false};
};

// Appends the anchors of `groups` that are in view, not hidden, and of a level that shows. With `culled`, those
// that are hidden by their centres instead.
void chooseAnchors(const AnchorDraw& draw, const Draws& draws, std::span<const VisibleGroup> groups, bool culled,
                   Pool<int32_t>& chosen);

// Up to sixteen anchors. Returns a bit for each group that it wrote, from `firstGroup` on.
uint32_t decodeBatch(const AnchorDraw& draw, std::span<const int32_t> anchors, size_t firstGroup, PackedSplats& splats);

}  // namespace terrazzo::cpu
