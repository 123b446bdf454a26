// The backward pass of the blend runs front to back too, over the same pairs. It starts from what the whole pixel gives
// to the loss and takes away each fragment's part, so that what remains is what that fragment dims.
#include <algorithm>

#include "terrazzo/render/cpu/backward.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/blend_splats_backward_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/image_lanes-inl.h"
#include "terrazzo/render/cpu/splat_pairs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// The loss's gradients over a block's sums.
struct BlockGradient {
  Vec3Lanes color;
  FloatLanes behind;  // the dot product of those and of all that is not yet blended
  FloatLanes depth;
};

using BinGradient = std::array<BlockGradient, kBlocks>;

TERRAZZO_LANEWISE void loadBlockGradient(const Frame& frame, const FrameGradient& gradient, int x, int y,
                                         BlockGradient& block) {
  const Quads pixel = loadBlock(frame.floatColor, x, y);
  const Quads slope = loadBlock(gradient.color, x, y);
  const Floats3 byColor(slope.value[0], slope.value[1], slope.value[2]);
  const Floats coverage = pixel.value[3];
  Floats behind =
      dot(byColor, Floats3(pixel.value[0], pixel.value[1], pixel.value[2])) - slope.value[3] * (1.0F - coverage);
  if (!gradient.depth.empty()) {
    // The layer is a sum over the coverage. That of the sum, and that of the coverage, come to one term.
    const Floats byDepth = onlyWhere(coverage > 0.0F, loadGreyBlock(gradient.depth, x, y) / coverage);
    behind = behind + byDepth * loadGreyBlock(frame.depth, x, y);
    store(byDepth, block.depth);
  }
  store(byColor, block.color);
  store(behind, block.behind);
}

// Meshes are fixed, so their fragments only have to leave what is behind.
HWY_NOINLINE void passMeshes(Bin& bin, int block, float nearness, bool withDepth, BlockGradient& gradient) {
  Canvas& canvas = bin.canvas;
  store(Floats3(0.0F), canvas.colors[block].sum);
  if (canvas.withSurfaces) canvas.surfaces[block] = {};
  blendMeshesTo(bin, block, nearness);
  Floats passed = dot(gradient.color, canvas.colors[block].sum);
  if (withDepth) passed = passed + Floats(gradient.depth) * canvas.surfaces[block].depth;
  store(gradient.behind - passed, gradient.behind);
}

// A splat's sums stay in registers until its last block.
template <bool kMeshes, bool kWithDepth>
HWY_NOINLINE void walkBatch(const SplatPairs& pairs, Bin& bin, BinGradient& gradients, SplatShares& shares) {
  const Floats cap = kExponentBias + bin.draws->view.log2MaxAlpha;
  const Entry* const entries = pairs.entries();
  int32_t* const firstSlot = &shares.slots.add(kBatch);
  SplatSums* const sums = &shares.sums.add(kBatch);
  size_t count = 0;
  for (const uint16_t *item = pairs.begin(), *end = pairs.end(); item != end;) {
    const unsigned splat = *item >> kSplatShift;
    Sum g, gp, gq, gpp, gpq, gqq, strain, weights, red, green, blue, depth;
    do {
      const Pair pair(pairs.batch(), *item);
      BlockGradient& block = gradients[pair.block];
      if (kMeshes && HWY_UNLIKELY(pair[kNearness] < bin.meshes.nextNearness[pair.block])) {
        passMeshes(bin, static_cast<int>(pair.block), pair[kNearness], kWithDepth, block);
      }
      const Whitened at = whitened(pair);
      const Floats exponent = exponentOf(pair, at);
      const Floats alpha = alphaOf(exponent, bitsOf(cap));
      const Floats3 byColor = block.color;
      Floats worth = dot(byColor, Floats3(pair[kRed], pair[kGreen], pair[kBlue]));
      if constexpr (kWithDepth) worth = worth + pair[kDepth] * Floats(block.depth);

      FloatLanes& transmittance = bin.canvas.colors[pair.block].transmittance;
      const Floats before = transmittance;
      const Floats weight = alpha * before;
      const Floats behind = block.behind;
      store(before - weight, transmittance);
      store(behind - weight * worth, block.behind);

      // What it adds, less what it hides.
      const Floats slope = onlyWhere(exponent < cap, (before * worth - behind) * (alpha * roughInverse(1.0F - alpha)));
      const Floats slopeP = slope * at.p;
      const Floats slopeQ = slope * at.q;
      g.add(slope);
      gp.add(slopeP);
      gq.add(slopeQ);
      gpp.add(slopeP * at.p);
      gpq.add(slopeP * at.q);
      gqq.add(slopeQ * at.q);
      strain.add(abs(slope));
      weights.add(weight);
      red.add(byColor.x * weight);
      green.add(byColor.y * weight);
      blue.add(byColor.z * weight);
      if constexpr (kWithDepth) depth.add(block.depth * weight);
    } while (*++item >> kSplatShift == splat);
    storeTotals(g, gp, gq, gpp, &sums[count].g);
    storeTotals(gpq, gqq, strain, weights, &sums[count].gpq);
    storeTotals(red, green, blue, depth, sums[count].color);
    firstSlot[count++] = entries[splat].slot;
  }
  shares.slots.shrinkTo(shares.slots.size() - (kBatch - count));
  shares.sums.shrinkTo(shares.slots.size());
}

}  // namespace

void blendSplatsBackward(Bin& bin, const Frame& frame, const FrameGradient& gradient, SplatShares& shares) {
  const bool withMeshes = !bin.triangles.empty();
  if (withMeshes) rasterizeTriangles(bin);
  Canvas& canvas = bin.canvas;
  BinGradient gradients;
  for (int block = 0; block < kBlocks; ++block) {
    store(1.0F, canvas.colors[block].transmittance);
    const int x = canvas.pixels.left + block % kBlocksAcross * kBlockSide;
    const int y = canvas.pixels.top + block / kBlocksAcross * kBlockSide;
    if (canvas.pixels.contains(x, y)) loadBlockGradient(frame, gradient, x, y, gradients[block]);
  }
  const auto walk = gradient.depth.empty() ? (withMeshes ? walkBatch<true, false> : walkBatch<false, false>)
                                           : (withMeshes ? walkBatch<true, true> : walkBatch<false, true>);
  for (SplatPairs pairs(bin); pairs.nextBatch();) walk(pairs, bin, gradients, shares);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(blendSplatsBackward);

void blendSplatsBackward(Bin& bin, const Frame& frame, const FrameGradient& gradient, SplatShares& shares) {
  HWY_DYNAMIC_DISPATCH(blendSplatsBackward)(bin, frame, gradient, shares);
}

}  // namespace terrazzo::cpu
#endif
