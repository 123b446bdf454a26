// Alpha blending of splats, front to back. One loop blends all the (splat, block) pairs of a batch.
#include "terrazzo/render/cpu/blend/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/blend/blend_splats_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/splat_pairs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

template <bool kSurfaces>
TERRAZZO_LANEWISE void blendPair(const Pair& pair, const Floats& alpha, Canvas& canvas) {
  Canvas::Color& color = canvas.colors[pair.block];
  const Floats before = color.transmittance;
  const Floats weight = alpha * before;
  const Quads own = pair.fourFrom(kRed);
  // A channel at a time, or AVX2 runs out of registers.
#pragma GCC unroll 3
  for (int channel = 0; channel < 3; ++channel)
    store(color.sum[channel] + own.value[channel] * weight, color.sum[channel]);
  const Floats after = before - weight;
  store(after, color.transmittance);  // last, or the compiler loads it twice
  if constexpr (kSurfaces) {
    Canvas::Surface& surface = canvas.surfaces[pair.block];
    const Floats depth = pair[kDepth] * weight;
    store(surface.depth + depth, surface.depth);
    store(surface.squaredDepth + pair[kDepth] * depth, surface.squaredDepth);
    store(surface.normal + Floats3(pair[kNormalX], pair[kNormalY], pair[kNormalZ]) * weight, surface.normal);
    const Mask halved = (before > kIdTransmittance) & (after <= kIdTransmittance);
    store(select(halved, bitsOf(pair[kIdBits]), surface.id), surface.id);
    store(select(halved, Floats(pair[kDepth]), Floats(surface.medianDepth)), surface.medianDepth);
  }
}

// Blends pairs until one has a mesh fragment in front of it, and returns that item. The loop is software-pipelined over
// three pairs, since one pair's dependency chain outlasts the processor's lookahead. It reads two items past `end`.
template <bool kTriangles, bool kMeshes, bool kSurfaces>
HWY_NOINLINE const uint16_t* blendPairs(const Batch& batch, const uint16_t* items, const uint16_t* end, Bin& bin) {
  const Ints cap = bitsOf(kExponentBias + bin.draws->view.log2MaxAlpha);
  Floats alpha = alphaOf(exponentOf<kTriangles>(Pair(batch, items[0])), cap);
  Floats nextExponent = exponentOf<kTriangles>(Pair(batch, items[1]));
  for (; items != end; ++items) {
    const Pair pair(batch, items[0]);
    if (kMeshes && HWY_UNLIKELY(pair[kNearness] < bin.meshes.nextNearness[pair.block])) break;
    blendPair<kSurfaces>(pair, alpha, bin.canvas);
    alpha = alphaOf(nextExponent, cap);
    nextExponent = exponentOf<kTriangles>(Pair(batch, items[2]));
  }
  return items;
}

template <bool kTriangles>
auto blendFor(const Bin& bin) {
  const bool withMeshes = bin.withMeshes();
  if (bin.canvas.withSurfaces)
    return withMeshes ? blendPairs<kTriangles, true, true> : blendPairs<kTriangles, false, true>;
  return withMeshes ? blendPairs<kTriangles, true, false> : blendPairs<kTriangles, false, false>;
}

}  // namespace

void blendSplats(Bin& bin) {
  const auto blend = bin.draws->withTriangleSplats ? blendFor<true>(bin) : blendFor<false>(bin);
  for (SplatPairs pairs(bin); pairs.nextBatch();) {
    bin.blendedPairs += pairs.end() - pairs.begin();
    for (const uint16_t* item = pairs.begin(); (item = blend(pairs.batch(), item, pairs.end(), bin)) != pairs.end();) {
      const Pair pair(pairs.batch(), *item);
      blendMeshesTo(bin, static_cast<int>(pair.block), pair[kNearness]);
    }
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
