// Alpha blending of splats, front to back. One loop blends all the (splat, block) pairs of a batch.
#include <algorithm>
#include <limits>
#include <utility>

#include "terrazzo/render/cpu/blend/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/blend/blend_splats_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/splat_pairs-inl.h"
#include "terrazzo/render/cpu/shadow/shadow-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// What a frame needs of its splats beyond their colour. The loop is compiled for each combination.
constexpr int kWithMeshes = 1;
constexpr int kWithSurfaces = 2;
constexpr int kWithShadows = 4;
constexpr int kWithTriangles = 8;
constexpr int kCombinations = 16;

TERRAZZO_LANEWISE void addColor(const Pair& pair, const Floats& weight, Canvas::Color& color) {
  const Quads own = pair.fourFrom(kRed);
  // A channel at a time, or AVX2 runs out of registers.
#pragma GCC unroll 3
  for (int channel = 0; channel < 3; ++channel)
    store(color.sum[channel] + own.value[channel] * weight, color.sum[channel]);
}

// `before` is the light that reaches the splat.
TERRAZZO_LANEWISE void addSurface(const Pair& pair, const Floats& before, const Floats& weight, const Floats& depth,
                                  Bin& bin) {
  Canvas::Surface& surface = bin.canvas.surfaces[pair.block];
  const Floats weighted = depth * weight;
  store(surface.depth + weighted, surface.depth);
  if (bin.withNormals) {
    store(surface.squaredDepth + depth * weighted, surface.squaredDepth);
    store(surface.normal + Floats3(pair[kNormalX], pair[kNormalY], pair[kNormalZ]) * weight, surface.normal);
  }
  if (!bin.canvas.withIds) return;
  const Mask halved = (before > kIdTransmittance) & (before - weight <= kIdTransmittance);
  store(select(halved, bitsOf(pair[kIdBits]), surface.id), surface.id);
  store(select(halved, depth, Floats(surface.medianDepth)), surface.medianDepth);
}

TERRAZZO_LANEWISE Floats3 planeOf(const Pair& pair) {
  return {pair[kDepthPlaneX], pair[kDepthPlaneY], pair[kDepthPlaneZ]};
}

TERRAZZO_LANEWISE void addReceiver(const Pair& pair, const Floats& before, const Floats& weight, Canvas& canvas) {
  const Mask counts = before > kReceiversTo;
  const Floats share = onlyWhere(
      counts, max(min(before, kReceiversFrom) - max(before - weight, kReceiversTo), weight * kOtherReceivers));
  const Floats onPlane = clamp(dot(planeOf(pair), canvas.rays[pair.block]), pair[kLeastOnPlane], pair[kMostOnPlane]);
  Canvas::Receiver& receiver = canvas.receivers[pair.block];
  store(receiver.weight + share, receiver.weight);
  store(receiver.sum + share * onPlane, receiver.sum);
}

template <int kNeeds>
TERRAZZO_LANEWISE void blendPair(const Pair& pair, const Floats& alpha, Bin& bin) {
  Canvas::Color& color = bin.canvas.colors[pair.block];
  const Floats before = color.transmittance;
  const Floats weight = alpha * before;
  addColor(pair, weight, color);
  store(before - weight, color.transmittance);  // last, or the compiler loads it twice
  if constexpr ((kNeeds & kWithSurfaces) != 0) {
    Floats depth = pair[kDepth];
    if (bin.projected->withPlanes) {
      depth = depthOnPlane(planeOf(pair), bin.canvas.rays[pair.block], bin.draws->view.parallel, pair[kNearest],
                           pair[kFarthest]);
    }
    addSurface(pair, before, weight, depth, bin);
  }
  if constexpr ((kNeeds & kWithShadows) != 0) addReceiver(pair, before, weight, bin.canvas);
}

TERRAZZO_LANEWISE bool isInGap(const Pair& pair, const Floats& alpha, const Bin& bin) {
  const Gap& gap = bin.meshes.gaps[pair.block];
  return laneBits((alpha > 0.0F) &
                  ((Floats(gap.nearest) >= pair[kNearest]) | (Floats(gap.farthest) < pair[kFarthest]))) == 0;
}

// The integral of the normal distribution up to kGaussianReach times `x`, to within 6e-4, for x from -1 to 1.
TERRAZZO_LANEWISE Floats normalIntegral(const Floats& x) {
  return 0.5F + x * polynomial(x * x, 0.6634819F, -2.2042866F, 3.0137829F, -2.2955238F, 1.3225456F);
}

// Blends a splat that may lie on either side of the block's stops, as addSplat() of reference/blend.cpp does. It then
// opens the gap that holds the splat's centre, since the next splats are likely to lie in it.
template <int kNeeds>
TERRAZZO_LANEWISE void blendAmongStops(const Pair& pair, const Floats& alpha, int32_t slot, Bin& bin) {
  MeshBin& meshes = bin.meshes;
  const size_t block = pair.block;
  if (meshes.blocks[block].firstStop == kNone) resolveBlock(bin, static_cast<int>(block));
  const float nearest = pair[kNearest];
  const float farthest = pair[kFarthest];
  const float center = pair[kDepth];
  Floats depth = center;
  float reach = 0;
  if (bin.projected->withPlanes) {
    const SplatPlane& own = bin.projected->planes[slot];
    depth = depthOnPlane(Vec3(own.plane[0], own.plane[1], own.plane[2]), bin.canvas.rays[block],
                         bin.draws->view.parallel, nearest, farthest);
    reach = kGaussianReach * own.deviation;
  }
  const float overReach = 1 / std::max(reach, kTiny);

  Canvas::Color& color = bin.canvas.colors[block];
  Gap& gap = meshes.gaps[block];
  const Floats kept = Floats(color.transmittance) / max(gap.settled, kTiny);
  Floats before = gap.unstopped * kept;
  Floats reached = before;
  Floats depthSum = before * depth;
  Floats left = before - before * alpha;
  store(left, gap.unstopped);
  Floats passed = 0.0F;
  Floats ahead = std::numeric_limits<float>::infinity();
  // The loop has no branch, since the stops come in no order and the processor would guess wrong.
  for (Stop& stop : meshes.stopsOf(block)) {
    const Floats light = select(Floats(stop.depth) > gap.nearest, stop.light * kept, Floats(stop.light));
    const Floats behind = (stop.depth - depth) * overReach;
    const Floats reachable = onlyWhere((behind > -1.0F) & (Floats(stop.depth) >= nearest), light);
    const Floats own = select((behind < 1.0F) & (Floats(stop.depth) < farthest),
                              reachable * normalIntegral(max(behind, -1.0F)), reachable);
    reached = reached + own;
    if constexpr ((kNeeds & (kWithSurfaces | kWithShadows)) != 0) before = before + reachable;
    if constexpr ((kNeeds & kWithSurfaces) != 0) depthSum = depthSum + own * min(depth, stop.depth);
    const Floats rest = light - own * alpha;
    store(rest, stop.light);
    const Mask isPassed = Floats(stop.depth) < center;
    left = select(isPassed, left, left + rest);
    passed = select(isPassed, max(passed, stop.depth), passed);
    ahead = select(isPassed, ahead, min(ahead, stop.depth));
  }
  store(passed, gap.nearest);
  // Where next to no light is left for the stops ahead, it does not matter on which side of them a splat lies.
  store(select(left < kOpaqueTransmittance, Floats(std::numeric_limits<float>::infinity()), ahead), gap.farthest);
  store(left, gap.settled);
  store(left, color.transmittance);

  const Floats weight = reached * alpha;
  addColor(pair, weight, color);
  if constexpr ((kNeeds & kWithSurfaces) != 0) addSurface(pair, before, weight, depthSum / max(reached, kTiny), bin);
  if constexpr ((kNeeds & kWithShadows) != 0) addReceiver(pair, before, weight, bin.canvas);
}

// Blends pairs until one reaches out of its block's gap, and returns that item. The loop is software-pipelined in
// three stages, since one pair's dependency chain outlasts the processor's lookahead. It reads the sentinels.
template <int kNeeds>
HWY_NOINLINE const uint16_t* blendPairs(const Batch& batch, const uint16_t* items, const uint16_t* end, Bin& bin) {
  constexpr bool kTriangles = (kNeeds & kWithTriangles) != 0;
  // Pairs in each stage. Only AVX-512 has the registers for more, and among meshes the loop is left too often.
  constexpr int kInFlight = kParts == 1 && (kNeeds & kWithMeshes) == 0 ? 4 : 1;
  const Ints cap = bitsOf(kExponentBias + bin.draws->view.log2MaxAlpha);
  Floats alpha[kInFlight];
  Floats exponent[kInFlight];
#pragma GCC unroll 4
  for (int k = 0; k < kInFlight; ++k) {
    alpha[k] = alphaOf(exponentOf<kTriangles>(Pair(batch, items[k])), cap);
    exponent[k] = exponentOf<kTriangles>(Pair(batch, items[kInFlight + k]));
  }
  for (;; items += kInFlight) {
#pragma GCC unroll 4
    for (int k = 0; k < kInFlight; ++k) {
      if (items + k == end) return end;
      const Pair pair(batch, items[k]);
      if ((kNeeds & kWithMeshes) != 0 && HWY_UNLIKELY(!isInGap(pair, alpha[k], bin))) return items + k;
      blendPair<kNeeds>(pair, alpha[k], bin);
      alpha[k] = alphaOf(exponent[k], cap);
      exponent[k] = exponentOf<kTriangles>(Pair(batch, items[2 * kInFlight + k]));
    }
  }
}

template <int kNeeds>
HWY_NOINLINE void blendBatch(const SplatPairs& pairs, Bin& bin) {
  const Batch& batch = pairs.batch();
  bool arePlanesFetched = (kNeeds & (kWithSurfaces | kWithShadows)) != 0;
  for (const uint16_t* item = pairs.begin();
       (item = blendPairs<kNeeds>(batch, item, pairs.end(), bin)) != pairs.end();) {
    if constexpr ((kNeeds & kWithMeshes) != 0) {
      const Ints cap = bitsOf(kExponentBias + bin.draws->view.log2MaxAlpha);
      // The next splats are likely to meet the mesh too, and their planes are far apart in memory.
      if (!arePlanesFetched && bin.projected->withPlanes) {
        for (size_t splat = Pair(batch, *item).splat; splat < kBatch; ++splat)
          __builtin_prefetch(&bin.projected->planes[pairs.entries()[splat].slot]);
      }
      arePlanesFetched = true;
      for (; item != pairs.end(); ++item) {
        const Pair pair(batch, *item);
        const Floats alpha = alphaOf(exponentOf<(kNeeds & kWithTriangles) != 0>(pair), cap);
        if (isInGap(pair, alpha, bin)) {
          blendPair<kNeeds>(pair, alpha, bin);
          ++item;
          break;
        }
        blendAmongStops<kNeeds>(pair, alpha, pairs.entries()[pair.splat].slot, bin);
      }
    }
  }
}

template <int... kNeeds>
auto blendFor(int needs, std::integer_sequence<int, kNeeds...> /*all*/) {
  return std::array{blendBatch<kNeeds>...}[needs];
}

}  // namespace

void blendSplats(Bin& bin) {
  const int needs = (bin.withMeshes() ? kWithMeshes : 0) | (bin.canvas.withSurfaces ? kWithSurfaces : 0) |
                    (bin.draws->view.lights->withShadows ? kWithShadows : 0) |
                    (bin.draws->withTriangleSplats ? kWithTriangles : 0);
  const auto blend = blendFor(needs, std::make_integer_sequence<int, kCombinations>());
  for (SplatPairs pairs(bin); pairs.nextBatch();) {
    bin.blendedPairs += pairs.end() - pairs.begin();
    blend(pairs, bin);
  }
}

void shadeSplats(Bin& bin, int row) {
  static_assert(kBlocksAcross <= kLightingBatch);
  const View& view = bin.draws->view;
  Receivers batch[kBlocksAcross];
  std::array<int, kBlocksAcross> blocks;
  size_t count = 0;
  for (int block = row * kBlocksAcross; block < row * kBlocksAcross + bin.canvas.columns(); ++block) {
    const Canvas::Receiver& sums = bin.canvas.receivers[block];
    const uint32_t lanes = laneBits(Floats(sums.weight) > kTiny);
    if (lanes == 0) continue;
    const Floats3 ray = bin.canvas.rays[block];
    const Floats3 point =
        view.parallel ? Floats3(ray.x, ray.y, Floats(sums.sum) / sums.weight) : ray * (Floats(sums.weight) / sums.sum);
    blocks[count] = block;
    batch[count++] = {point, Vec3(view.lights->up), ReceiverKind::Splat, lanes};
  }
  if (count == 0) return;
  Floats left[kBlocksAcross];
  shadowDimming(*view.lights, {batch, count}, left);
  for (size_t item = 0; item < count; ++item) {
    Vec3Lanes& sum = bin.canvas.colors[blocks[item]].sum;
    store(Floats3(sum) * select(maskOf(batch[item].lanes), left[item], Floats(1.0F)), sum);
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
