// The backward pass of alpha blending. Like the forward pass it runs front to back, over the same (splat, block) pairs.
// It starts from the whole pixel's contribution to the loss and subtracts each fragment's, so that the remainder is the
// contribution of what lies behind that fragment.
#include <algorithm>

#include "terrazzo/render/cpu/backward/backward.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/backward/blend_splats_backward_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/splat_pairs-inl.h"
#include "terrazzo/render/cpu/simd/image_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// The gradients of the loss with respect to a block's blended sums.
struct BlockGradient {
  Vec3Lanes color;
  FloatLanes behind;  // the dot product of these gradients with everything not yet blended
  FloatLanes depth;
};

// The gradients for Detail::Surface. Depths are then relative to the pixel's mean, so that the variance does not
// cancel.
struct SurfaceGradient {
  FloatLanes meanDepth;
  FloatLanes squaredDepth;
  Vec3Lanes normal;  // in the camera's frame
};

struct BinGradient {
  std::array<BlockGradient, kBlocks> blocks;
  std::array<SurfaceGradient, kBlocks> surfaces;
};

// Each layer but colour is a sum divided by the coverage. The gradients of the sum and of the coverage merge into one
// term.
TERRAZZO_LANEWISE void loadBlockGradient(const Frame& frame, const FrameGradient& gradient, const View& view, int x,
                                         int y, BlockGradient& block, SurfaceGradient& surface) {
  const Quads pixel = loadBlock(frame.floatColor, x, y);
  const Quads slope = loadBlock(gradient.color, x, y);
  const Floats3 byColor(slope.value[0], slope.value[1], slope.value[2]);
  const Floats coverage = pixel.value[3];
  Floats behind =
      dot(byColor, Floats3(pixel.value[0], pixel.value[1], pixel.value[2])) - slope.value[3] * (1.0F - coverage);
  if (gradient.detail() != Detail::Color) {
    const Floats overCoverage = onlyWhere(coverage > 0.0F, 1.0F / coverage);
    const Floats depth = loadChannel(frame.depth, 0, x, y);
    store(loadChannel(gradient.depth, 0, x, y) * overCoverage, block.depth);
    if (gradient.detail() == Detail::Depth) {
      behind = behind + block.depth * depth;
    } else {
      const Quads bySurface = loadBlock(gradient.surface, x, y);
      const Floats3 byNormal = Floats3(bySurface.value[0], bySurface.value[1], bySurface.value[2]) * overCoverage;
      const Floats3 normal(loadChannel(frame.normal, 0, x, y), loadChannel(frame.normal, 1, x, y),
                           loadChannel(frame.normal, 2, x, y));
      store(depth, surface.meanDepth);
      store(bySurface.value[3] * overCoverage, surface.squaredDepth);
      store(transformed(glm::transpose(view.worldFromCamera), byNormal), surface.normal);
      behind = behind + surface.squaredDepth * loadChannel(frame.spread, 0, x, y) +
               dot(byNormal, normal) * loadChannel(frame.spread, 1, x, y);
    }
  }
  store(byColor, block.color);
  store(behind, block.behind);
}

// Blends the mesh fragments in front of a splat. Meshes get no gradient, so this only subtracts them from `behind`.
HWY_NOINLINE void passMeshes(Bin& bin, size_t block, float nearness, Detail detail, BinGradient& gradients) {
  Canvas::Color& color = bin.canvas.colors[block];
  Canvas::Surface& sums = bin.canvas.surfaces[block];
  BlockGradient& gradient = gradients.blocks[block];
  const Floats before = color.transmittance;
  store(Floats3(0.0F), color.sum);
  if (bin.canvas.withSurfaces) sums = {};
  blendMeshesTo(bin, static_cast<int>(block), nearness);
  Floats passed = dot(gradient.color, color.sum);
  if (detail == Detail::Depth) passed = passed + Floats(gradient.depth) * sums.depth;
  if (detail == Detail::Surface) {
    const SurfaceGradient& surface = gradients.surfaces[block];
    const Floats offsets = sums.depth - surface.meanDepth * (before - color.transmittance);
    const Floats squares = sums.squaredDepth - surface.meanDepth * (offsets + sums.depth);
    passed = passed + gradient.depth * offsets + surface.squaredDepth * squares + dot(surface.normal, sums.normal);
  }
  store(gradient.behind - passed, gradient.behind);
}

struct Fragment {
  Floats exponent;  // log2(alpha) + kExponentBias
  Floats alpha;

  TERRAZZO_LANEWISE Fragment(const Floats& biased, const Floats& cap)
      : exponent(biased), alpha(alphaOf(biased, bitsOf(cap))) {}
};

// Blends a splat, and accumulates the sums that Gaussians and triangle splats have in common.
template <Detail kDetail>
struct BlendSums {
  Sum red, green, blue, depth, strain, weights, normalX, normalY, normalZ;
  Floats weight;  // the blending weight of the last pair

  TERRAZZO_LANEWISE BlendSums() : weight(0.0F) {}

  // Returns g, the gradient with respect to log(alpha). It is 0 where alpha is clamped.
  TERRAZZO_LANEWISE Floats add(const Pair& pair, const Fragment& fragment, const Floats& cap, Canvas& canvas,
                               BinGradient& gradients) {
    BlockGradient& block = gradients.blocks[pair.block];
    const auto& [exponent, alpha] = fragment;
    FloatLanes& transmittance = canvas.colors[pair.block].transmittance;
    const Floats before = transmittance;
    weight = alpha * before;
    store(before - weight, transmittance);

    const Floats3 byColor = block.color;
    Floats worth = dot(byColor, Floats3(pair[kRed], pair[kGreen], pair[kBlue]));
    red.add(byColor.x * weight);
    green.add(byColor.y * weight);
    blue.add(byColor.z * weight);
    if constexpr (kDetail == Detail::Depth) {
      worth = worth + pair[kDepth] * Floats(block.depth);
      depth.add(block.depth * weight);
    } else if constexpr (kDetail == Detail::Surface) {
      const SurfaceGradient& surface = gradients.surfaces[pair.block];
      const Floats offset = pair[kDepth] - Floats(surface.meanDepth);
      const Floats half = surface.squaredDepth * offset;
      worth = worth + offset * (block.depth + half) +
              dot(surface.normal, Floats3(pair[kNormalX], pair[kNormalY], pair[kNormalZ]));
      depth.add((block.depth + half + half) * weight);
      normalX.add(surface.normal[0] * weight);
      normalY.add(surface.normal[1] * weight);
      normalZ.add(surface.normal[2] * weight);
    }
    const Floats behind = block.behind;
    store(behind - weight * worth, block.behind);

    // A higher alpha adds more of this splat, and hides more of what lies behind it.
    const Floats slope = onlyWhere(exponent < cap, (before * worth - behind) * (alpha * roughInverse(1.0F - alpha)));
    strain.add(abs(slope));
    weights.add(weight);
    return slope;
  }
};

template <Detail kDetail>
struct GaussianSums {
  static constexpr SplatShape kShape = SplatShape::Gaussian;

  BlendSums<kDetail> blend;
  Sum g, gp, gq, gpp, gpq, gqq;

  TERRAZZO_LANEWISE GaussianSums() : blend() {}

  TERRAZZO_LANEWISE void add(const Pair& pair, const Fragment& fragment, const Floats& cap, Canvas& canvas,
                             BinGradient& gradients) {
    const Floats slope = blend.add(pair, fragment, cap, canvas, gradients);
    const Whitened at = whitened(pair);
    const Floats slopeP = slope * at.p;
    const Floats slopeQ = slope * at.q;
    g.add(slope);
    gp.add(slopeP);
    gq.add(slopeQ);
    gpp.add(slopeP * at.p);
    gpq.add(slopeP * at.q);
    gqq.add(slopeQ * at.q);
  }

  TERRAZZO_LANEWISE void storeAt(float* to) const {
    storeTotals(blend.red, blend.green, blend.blue, blend.depth, to + sum::kColor);
    storeTotals(blend.strain, blend.weights, g, gp, to + sum::kStrain);
    storeTotals(gq, gpp, gpq, gqq, to + sum::kMoments + 2);
    if (kDetail == Detail::Surface)
      storeTotals(blend.normalX, blend.normalY, blend.normalZ, Sum(), to + sum::kGaussianNormal);
  }
};

struct EdgeSums {
  Sum by0, by1, by2;

  TERRAZZO_LANEWISE EdgeSums() : by0(), by1(), by2() {}

  TERRAZZO_LANEWISE void add(const Floats& share, const Insets& at) {
    by0.add(share * at.of[0]);
    by1.add(share * at.of[1]);
    by2.add(share * at.of[2]);
  }
};

template <Detail kDetail>
struct TriangleSums {
  static constexpr SplatShape kShape = SplatShape::TriangleSplat;

  BlendSums<kDetail> blend;
  Sum logWindow;
  EdgeSums edge0, edge1, edge2;
  Greatest peakWeight;

  TERRAZZO_LANEWISE TriangleSums() : blend(), edge0(), edge1(), edge2() {}

  TERRAZZO_LANEWISE void add(const Pair& pair, const Fragment& fragment, const Floats& cap, Canvas& canvas,
                             BinGradient& gradients) {
    constexpr float kLeastInset = 1e-4F;  // a sharp window's slope is unbounded at its edge
    const Floats slope = blend.add(pair, fragment, cap, canvas, gradients);
    peakWeight.add(blend.weight);
    logWindow.add(slope * (fragment.exponent - pair[kPeak]));
    const Insets at(pair);
    const Floats byInset = slope * roughInverse(max(at.least, kLeastInset));
    const Floats first = onlyWhere(at.of[0] <= at.least, byInset);
    const Floats second = onlyWhere(at.of[1] <= at.of[2], byInset - first);
    edge0.add(first, at);
    edge1.add(second, at);
    edge2.add(byInset - first - second, at);
  }

  TERRAZZO_LANEWISE void storeAt(float* to) const {
    storeTotals(blend.red, blend.green, blend.blue, blend.depth, to + sum::kColor);
    storeTotals(blend.strain, blend.weights, logWindow, edge0.by0, to + sum::kStrain);
    storeTotals(edge0.by1, edge0.by2, edge1.by0, edge1.by1, to + sum::kEdges + 1);
    storeTotals(edge1.by2, edge2.by0, edge2.by1, edge2.by2, to + sum::kEdges + 5);
    storeTotals(blend.normalX, blend.normalY, blend.normalZ, Sum(), to + sum::kTriangleNormal);
    to[sum::kPeakWeight] = peakWeight.total();
  }
};

// Blends a fixed splat whose shape differs from the learned ones. Its sums are discarded.
template <Detail kDetail>
HWY_NOINLINE void passSplat(const Pair& pair, Bin& bin, BinGradient& gradients) {
  const Floats cap = kExponentBias + bin.draws->view.log2MaxAlpha;
  BlendSums<kDetail>().add(pair, {exponentOf<true>(pair), cap}, cap, bin.canvas, gradients);
}

template <SplatShape kShape>
TERRAZZO_LANEWISE Floats exponentAs(const Pair& pair) {
  return kShape == SplatShape::Gaussian ? exponentOf(pair, whitened(pair)) : exponentOf(pair, Insets(pair));
}

// Differentiates one batch of pairs. A splat's sums stay in registers until its last block. Without kAmongOthers, the
// bin holds only splats of the learned shape. As in the forward pass, the loop is software-pipelined over three pairs.
template <template <Detail> class Sums, Detail kDetail, bool kAmongOthers>
HWY_NOINLINE void walkBatch(const SplatPairs& pairs, Bin& bin, BinGradient& gradients, SplatShares& shares) {
  constexpr SplatShape kShape = Sums<kDetail>::kShape;
  constexpr size_t kCount = sum::countFor(kShape, kDetail);
  const Floats cap = kExponentBias + bin.draws->view.log2MaxAlpha;
  const bool withMeshes = kAmongOthers && !bin.triangles.empty();
  const Entry* const entries = pairs.entries();
  int32_t* const firstSlot = &shares.slots.add(kBatch);
  float* const firstSum = &shares.sums.add(kBatch * kCount);
  size_t count = 0;
  Fragment fragment(exponentAs<kShape>(Pair(pairs.batch(), pairs.begin()[0])), cap);
  Floats nextExponent = exponentAs<kShape>(Pair(pairs.batch(), pairs.begin()[1]));
  for (const uint16_t *item = pairs.begin(), *end = pairs.end(); item != end;) {
    const unsigned splat = *item >> kSplatShift;
    const bool isOther = kAmongOthers && bin.draws->withTriangleSplats &&
                         Pair(pairs.batch(), *item).isTriangle() != (kShape == SplatShape::TriangleSplat);
    Sums<kDetail> sums;
    do {
      const Pair pair(pairs.batch(), *item);
      if (withMeshes && HWY_UNLIKELY(pair[kNearness] < bin.meshes.nextNearness[pair.block])) {
        passMeshes(bin, pair.block, pair[kNearness], kDetail, gradients);
      }
      if (HWY_UNLIKELY(isOther)) {
        passSplat<kDetail>(pair, bin, gradients);
      } else {
        sums.add(pair, fragment, cap, bin.canvas, gradients);
      }
      fragment = {nextExponent, cap};
      nextExponent = exponentAs<kShape>(Pair(pairs.batch(), item[2]));
    } while (*++item >> kSplatShift == splat);
    sums.storeAt(firstSum + count * kCount);
    firstSlot[count++] = entries[splat].slot;
  }
  shares.slots.shrinkTo(shares.slots.size() - (kBatch - count));
  shares.sums.shrinkTo(shares.slots.size() * kCount);
}

template <template <Detail> class Sums>
auto walkFor(Detail detail, bool amongOthers) {
  if (detail == Detail::Color)
    return amongOthers ? walkBatch<Sums, Detail::Color, true> : walkBatch<Sums, Detail::Color, false>;
  if (detail == Detail::Depth)
    return amongOthers ? walkBatch<Sums, Detail::Depth, true> : walkBatch<Sums, Detail::Depth, false>;
  return amongOthers ? walkBatch<Sums, Detail::Surface, true> : walkBatch<Sums, Detail::Surface, false>;
}

}  // namespace

void blendSplatsBackward(Bin& bin, const Frame& frame, const FrameGradient& gradient, SplatShares& shares) {
  if (bin.splats.empty()) return;
  const bool withMeshes = !bin.triangles.empty();
  if (withMeshes) rasterizeTriangles(bin);
  Canvas& canvas = bin.canvas;
  BinGradient gradients;
  for (int block = 0; block < kBlocks; ++block) {
    store(1.0F, canvas.colors[block].transmittance);
    const int x = canvas.pixels.left + block % kBlocksAcross * kBlockSide;
    const int y = canvas.pixels.top + block / kBlocksAcross * kBlockSide;
    if (canvas.pixels.contains(x, y))
      loadBlockGradient(frame, gradient, bin.draws->view, x, y, gradients.blocks[block], gradients.surfaces[block]);
  }
  const DrawsOfKind<SplatDraw>& splats = bin.draws->splats;
  const bool amongOthers = withMeshes || splats.visible.front().draw + 1 != splats.draws.size();
  const auto walk = splats.draws.back().packed->shape == SplatShape::Gaussian
                        ? walkFor<GaussianSums>(gradient.detail(), amongOthers)
                        : walkFor<TriangleSums>(gradient.detail(), amongOthers);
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
