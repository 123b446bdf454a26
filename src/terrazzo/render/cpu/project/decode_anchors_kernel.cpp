// Culls anchors one by one, and decodes those that remain into packed Gaussians.
#include <bit>

#include "terrazzo/render/cpu/project/decoded_anchors.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/project/decode_anchors_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/cull/cull-inl.h"
#include "terrazzo/render/cpu/project/anchor_batch-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

void chooseAnchors(const AnchorDraw& draw, const Draws& draws, std::span<const VisibleGroup> groups, bool culled,
                   Pool<int32_t>& chosen) {
  const View& view = draws.view;
  const Frustum frustum(view);
  const bool cullsByCenter = draw.proxy != nullptr && draw.proxy->hidesAny();
  if (culled && !cullsByCenter) return;
  for (const VisibleGroup& visible : groups) {
    const AnchorGroup& group = draw.packed->groups[visible.group];
    const Floats3 center = inCameraFrame(draw.placement, group.position);
    const Floats radius = group.reach * Floats(draw.placement.stretch);
    uint32_t kept = laneBits(levelShares(draw, center, group.level) > 0.0F) &
                    frustum.touchedBy(center, radius, draw.placement.nearPlane);
    if (draw.packed->hidesBackdrop) kept &= laneBits(Floats(group.level) > 0.0F);
    if (kept != 0 && cullsByCenter) {
      const uint32_t behind =
          hiddenPoints(*draw.proxy, view, center, draw.extraMargin) & laneBits(Floats(group.level) > 0.0F);
      kept &= culled ? behind : ~behind;
    }
    if (kept != 0 && !view.onlyHidden) kept &= ~hiddenSpheres(draws.pyramid, view, center, radius);
    storeChosen(group.anchor, kept, &chosen.add(kLanes));
    chosen.shrinkTo(chosen.size() - kLanes + std::popcount(kept));
  }
}

uint32_t decodeBatch(const AnchorDraw& draw, std::span<const int32_t> anchors, size_t firstGroup,
                     PackedSplats& splats) {
  AnchorBatch batch(draw, anchors);
  for (const decoder::Network network : decoder::kNetworks) batch.run(network);
  const int each = batch.model.splatsEach;
  uint32_t written = 0;
  for (int splat = 0; splat < each; ++splat) {
    const Floats opacity = batch.opacityOf(splat) * batch.share;
    if (laneBits(opacity > 0.0F) == 0) continue;
    written |= 1U << splat;
    const size_t index = firstGroup + splat;
    GaussianGroup& group = splats.gaussians[index];
    store(select(opacity > 0.0F, log2(opacity), -HUGE_VALF), group.log2Opacity);
    store(batch.position + batch.armOf(splat), group.position);
    const DecodedShape shape = batch.shapeOf(splat);
    const Floats size = largestOf(shape.scale);
    storeFactor(Basis(shape.rotation), max(shape.scale * (1.0F / size), kThinnestDecoded), size, group);
    const Floats3 dc = (batch.colorOf(splat) - Floats3(0.5F)) * static_cast<float>(1 / kShDc);
    storeHalves(dc.x, splats.sh[3 * index]);
    storeHalves(dc.y, splats.sh[3 * index + 1]);
    storeHalves(dc.z, splats.sh[3 * index + 2]);
    for (size_t lane = 0; lane < anchors.size(); ++lane)
      splats.fileIndices[index * kLanes + lane] = static_cast<uint32_t>(anchors[lane]) * each + splat;
  }
  return written;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(chooseAnchors);
HWY_EXPORT(decodeBatch);

void chooseAnchors(const AnchorDraw& draw, const Draws& draws, std::span<const VisibleGroup> groups, bool culled,
                   Pool<int32_t>& chosen) {
  HWY_DYNAMIC_DISPATCH(chooseAnchors)(draw, draws, groups, culled, chosen);
}

uint32_t decodeBatch(const AnchorDraw& draw, std::span<const int32_t> anchors, size_t firstGroup,
                     PackedSplats& splats) {
  return HWY_DYNAMIC_DISPATCH(decodeBatch)(draw, anchors, firstGroup, splats);
}

}  // namespace terrazzo::cpu
#endif
