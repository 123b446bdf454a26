// Decodes the anchors that survive culling into packed Gaussians. This stage runs between culling and projection.
#pragma once

#include "terrazzo/render/cpu/draws.h"
#include "terrazzo/render/cpu/pool.h"

namespace terrazzo::cpu {

// A model of anchors as one camera sees it.
struct AnchorDraw : PlacedAnchors {
  const PackedAnchors* packed;
  ModelPlacement placement;
  bool parallel;
  const DepthPyramid* proxy;  // the proxy's pyramid; null unless the anchors are culled by their centres
  float extraMargin;          // the margin beyond the one that is already in that pyramid
};

// It keeps its memory from frame to frame. Splat s of the anchors of batch b is group b * splatsEach + s.
class DecodedAnchors {
 public:
  // Returns the decoded splats. Their address is the same in every frame.
  const PackedSplats& splats() const { return splats_; }

  // Each frame calls place(), then useProxy(), then decode(). useProxy() is only for anchors that have a margin and a
  // proxy. Its `margin` is that of the proxy's occluder.
  void place(const PackedAnchors& packed, const Instance& instance, const Camera& camera,
             const ModelPlacement& placement);
  void useProxy(const DepthPyramid& proxy, float margin);
  // Appends the groups of splats() that have something to draw, and counts the groups of anchors.
  void decode(const Draws& draws, uint32_t index, std::vector<VisibleGroup>& visible, GroupCounts& counts);

  // These describe the last frame.
  const AnchorDraw& draw() const { return draw_; }
  size_t count() const { return chosen_.size(); }
  size_t batches() const { return groupsFor(count()); }
  std::span<const int32_t> batch(size_t index) const {
    return {chosen_.begin() + index * kLanes, std::min<size_t>(kLanes, count() - index * kLanes)};
  }

  // In an onlyHidden pass, returns for each group the lanes whose anchors were culled by their centres. Returns null in
  // other passes.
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

// Appends the anchors of `groups` that are in view, not occluded, and at a visible level of detail. With `culled`, it
// appends those whose centres are hidden by the proxy instead.
void chooseAnchors(const AnchorDraw& draw, const Draws& draws, std::span<const VisibleGroup> groups, bool culled,
                   Pool<int32_t>& chosen);

// Decodes up to sixteen anchors. Returns a bit for each group that it wrote, from `firstGroup` on.
uint32_t decodeBatch(const AnchorDraw& draw, std::span<const int32_t> anchors, size_t firstGroup, PackedSplats& splats);

}  // namespace terrazzo::cpu
