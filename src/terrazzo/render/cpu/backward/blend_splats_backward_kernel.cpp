// The backward pass of alpha blending. Like the forward pass it runs front to back, over the same (splat, block) pairs.
// It starts from the whole pixel's contribution to the loss and subtracts each fragment's, so that the remainder is the
// contribution of what lies behind that fragment.
#include <algorithm>
#include <numbers>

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
  const Quads pixelGradient = loadBlock(gradient.color, x, y);
  const Floats3 colorGradient(pixelGradient.value[0], pixelGradient.value[1], pixelGradient.value[2]);
  const Floats coverage = pixel.value[3];
  Floats behind = dot(colorGradient, Floats3(pixel.value[0], pixel.value[1], pixel.value[2])) -
                  pixelGradient.value[3] * (1.0F - coverage);
  if (gradient.detail() != Detail::Color) {
    const Floats overCoverage = onlyWhere(coverage > 0.0F, 1.0F / coverage);
    const Floats depth = loadChannel(frame.depth, 0, x, y);
    store(loadChannel(gradient.depth, 0, x, y) * overCoverage, block.depth);
    if (gradient.detail() == Detail::Depth) {
      behind = behind + block.depth * depth;
    } else {
      const Quads surfaceGradient = loadBlock(gradient.surface, x, y);
      const Floats3 normalGradient =
          Floats3(surfaceGradient.value[0], surfaceGradient.value[1], surfaceGradient.value[2]) * overCoverage;
      const Floats3 normal(loadChannel(frame.normal, 0, x, y), loadChannel(frame.normal, 1, x, y),
                           loadChannel(frame.normal, 2, x, y));
      store(depth, surface.meanDepth);
      store(surfaceGradient.value[3] * overCoverage, surface.squaredDepth);
      store(transformed(glm::transpose(view.worldFromCamera), normalGradient), surface.normal);
      behind = behind + surface.squaredDepth * loadChannel(frame.spread, 0, x, y) +
               dot(normalGradient, normal) * loadChannel(frame.spread, 1, x, y);
    }
  }
  store(colorGradient, block.color);
  store(behind, block.behind);
}

// Loads the bin's gradients, and resets its transmittance. Returns whether any block is to be blended.
HWY_NOINLINE bool loadBinGradient(const Frame& frame, const FrameGradient& gradient, Bin& bin, BinGradient& gradients) {
  Canvas& canvas = bin.canvas;
  const Rectangle& pixels = canvas.pixels;
  for (int y = pixels.top; y <= pixels.bottom; ++y) {
    for (const FloatImage* image : {&frame.floatColor, &gradient.color, &frame.depth, &gradient.depth})
      prefetchPixels(*image, pixels.left, y, kBinWidth);
  }
  bool any = false;
  for (int block = 0; block < kBlocks; ++block) {
    store(1.0F, canvas.colors[block].transmittance);
    const int x = pixels.left + block % kBlocksAcross * kBlockSide;
    const int y = pixels.top + block / kBlocksAcross * kBlockSide;
    if (!pixels.contains(x, y)) continue;
    loadBlockGradient(frame, gradient, bin.draws->view, x, y, gradients.blocks[block], gradients.surfaces[block]);
    if (gradient.isSparseDepth && !anyAbove(abs(Floats(gradients.blocks[block].depth)), 0)) {
      store(0.0F, canvas.colors[block].transmittance);  // SplatPairs lists no pairs in an opaque block
    } else {
      any = true;
    }
  }
  return any;
}

// Blends the mesh fragments in front of a splat. Meshes get no gradient, so this only subtracts them from `behind`.
HWY_NOINLINE void passMeshes(Bin& bin, size_t block, float depth, Detail detail, BinGradient& gradients) {
  Canvas::Color& color = bin.canvas.colors[block];
  Canvas::Surface& sums = bin.canvas.surfaces[block];
  BlockGradient& gradient = gradients.blocks[block];
  const Floats before = color.transmittance;
  store(Floats3(0.0F), color.sum);
  if (bin.canvas.withSurfaces) sums = {};
  blendMeshesTo(bin, static_cast<int>(block), depth);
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
  Floats odds;  // alpha / (1 - alpha), or 0 where alpha is clamped

  TERRAZZO_LANEWISE Fragment(const Floats& biased, const Floats& cap)
      : exponent(biased),
        alpha(alphaOf(biased, bitsOf(cap))),
        odds(onlyWhere(biased < cap, alpha * roughInverse(1.0F - alpha))) {}
};

// Blends a splat, and accumulates the sums that Gaussians and triangle splats have in common.
template <Detail kDetail>
struct BlendSums {
  Sum red, green, blue, depth, absGradient, weights, normalX, normalY, normalZ;
  Floats weight;  // the blending weight of the last pair

  TERRAZZO_LANEWISE BlendSums() : weight(0.0F) {}

  // Returns g, the gradient with respect to log(alpha). It is 0 where alpha is clamped.
  TERRAZZO_LANEWISE Floats add(const Pair& pair, const Fragment& fragment, Canvas& canvas, BinGradient& gradients) {
    BlockGradient& block = gradients.blocks[pair.block];
    FloatLanes& transmittance = canvas.colors[pair.block].transmittance;
    const Floats before = transmittance;
    weight = fragment.alpha * before;
    store(before - weight, transmittance);

    const Floats3 colorGradient = block.color;
    Floats weightGradient = dot(colorGradient, Floats3(pair[kRed], pair[kGreen], pair[kBlue]));
    red.add(colorGradient.x * weight);
    green.add(colorGradient.y * weight);
    blue.add(colorGradient.z * weight);
    if constexpr (kDetail == Detail::Depth) {
      weightGradient = weightGradient + pair[kDepth] * Floats(block.depth);
      depth.add(block.depth * weight);
    } else if constexpr (kDetail == Detail::Surface) {
      const SurfaceGradient& surface = gradients.surfaces[pair.block];
      const Floats offset = pair[kDepth] - Floats(surface.meanDepth);
      const Floats half = surface.squaredDepth * offset;
      weightGradient = weightGradient + offset * (block.depth + half) +
                       dot(surface.normal, Floats3(pair[kNormalX], pair[kNormalY], pair[kNormalZ]));
      depth.add((block.depth + half + half) * weight);
      normalX.add(surface.normal[0] * weight);
      normalY.add(surface.normal[1] * weight);
      normalZ.add(surface.normal[2] * weight);
    }
    const Floats behind = block.behind;
    store(behind - weight * weightGradient, block.behind);

    // A higher alpha adds more of this splat, and hides more of what lies behind it.
    const Floats logAlphaGradient = (before * weightGradient - behind) * fragment.odds;
    absGradient.add(abs(logAlphaGradient));
    weights.add(weight);
    return logAlphaGradient;
  }
};

template <Detail kDetail>
struct GaussianSums {
  static constexpr SplatShape kShape = SplatShape::Gaussian;
  static constexpr size_t kCount = sum::countFor(kShape, kDetail);

  BlendSums<kDetail> blend;
  Sum g, gp, gq, gpp, gpq, gqq;

  TERRAZZO_LANEWISE GaussianSums() : blend() {}

  // Returns g times p and q.
  TERRAZZO_LANEWISE Whitened add(const Pair& pair, const Fragment& fragment, Canvas& canvas, BinGradient& gradients) {
    const Floats logAlphaGradient = blend.add(pair, fragment, canvas, gradients);
    const Whitened at = whitened(pair);
    const Floats pMoment = logAlphaGradient * at.p;
    const Floats qMoment = logAlphaGradient * at.q;
    g.add(logAlphaGradient);
    gp.add(pMoment);
    gq.add(qMoment);
    gpp.add(pMoment * at.p);
    gpq.add(pMoment * at.q);
    gqq.add(qMoment * at.q);
    return {pMoment, qMoment};
  }

  TERRAZZO_LANEWISE void storeAt(float* to) const {
    storeTotals(blend.red, blend.green, blend.blue, blend.depth, to + sum::kColor);
    storeTotals(blend.absGradient, blend.weights, g, gp, to + sum::kAbsOpacityGradient);
    storeTotals(gq, gpp, gpq, gqq, to + sum::kMoments + 2);
    if (kDetail == Detail::Surface)
      storeTotals(blend.normalX, blend.normalY, blend.normalZ, Sum(), to + sum::kGaussianNormal);
  }
};

// Also sums the absolute gradients of the centre on the screen, as in "AbsGS".
template <Detail kDetail>
struct AbsMeanSums {
  static constexpr SplatShape kShape = SplatShape::Gaussian;
  static constexpr size_t kCount = sum::kGaussianCount;

  GaussianSums<kDetail> plain;
  Sum x, y;

  TERRAZZO_LANEWISE AbsMeanSums() : plain() {}

  TERRAZZO_LANEWISE void add(const Pair& pair, const Fragment& fragment, Canvas& canvas, BinGradient& gradients) {
    constexpr float kSlope = 2 * std::numbers::ln2_v<float>;
    const Whitened moments = plain.add(pair, fragment, canvas, gradients);
    x.add(abs(moments.p * (kSlope * pair[kA])));
    y.add(abs(moments.p * (kSlope * pair[kB]) + moments.q * (kSlope * pair[kC])));
  }

  TERRAZZO_LANEWISE void storeAt(float* to) const {
    plain.storeAt(to);
    storeTotals(x, y, Sum(), Sum(), to + sum::kAbsMean);
  }
};

struct EdgeSums {
  Sum inset0, inset1, inset2;

  TERRAZZO_LANEWISE EdgeSums() : inset0(), inset1(), inset2() {}

  TERRAZZO_LANEWISE void add(const Floats& insetGradient, const Insets& at) {
    inset0.add(insetGradient * at.of[0]);
    inset1.add(insetGradient * at.of[1]);
    inset2.add(insetGradient * at.of[2]);
  }
};

template <Detail kDetail>
struct TriangleSums {
  static constexpr SplatShape kShape = SplatShape::TriangleSplat;
  static constexpr size_t kCount = sum::kTriangleCount;

  BlendSums<kDetail> blend;
  Sum logWindow;
  EdgeSums edge0, edge1, edge2;
  Greatest peakWeight;

  TERRAZZO_LANEWISE TriangleSums() : blend(), edge0(), edge1(), edge2() {}

  TERRAZZO_LANEWISE void add(const Pair& pair, const Fragment& fragment, Canvas& canvas, BinGradient& gradients) {
    const Floats logAlphaGradient = blend.add(pair, fragment, canvas, gradients);
    peakWeight.add(blend.weight);
    logWindow.add(logAlphaGradient * (fragment.exponent - pair[kPeak]));
    const Insets at(pair);
    const Floats insetGradient = logAlphaGradient * roughInverse(max(at.least, kLeastInset));
    const Floats first = onlyWhere(at.of[0] <= at.least, insetGradient);
    const Floats second = onlyWhere(at.of[1] <= at.of[2], insetGradient - first);
    edge0.add(first, at);
    edge1.add(second, at);
    edge2.add(insetGradient - first - second, at);
  }

  TERRAZZO_LANEWISE void storeAt(float* to) const {
    storeTotals(blend.red, blend.green, blend.blue, blend.depth, to + sum::kColor);
    storeTotals(blend.absGradient, blend.weights, logWindow, edge0.inset0, to + sum::kAbsOpacityGradient);
    storeTotals(edge0.inset1, edge0.inset2, edge1.inset0, edge1.inset1, to + sum::kEdges + 1);
    storeTotals(edge1.inset2, edge2.inset0, edge2.inset1, edge2.inset2, to + sum::kEdges + 5);
    storeTotals(blend.normalX, blend.normalY, blend.normalZ, Sum(), to + sum::kTriangleNormal);
    to[sum::kPeakWeight] = peakWeight.total();
  }
};

// Blends a fixed splat whose shape differs from the learned ones. Its sums are discarded.
template <Detail kDetail>
HWY_NOINLINE void passSplat(const Pair& pair, Bin& bin, BinGradient& gradients) {
  const Floats cap = kExponentBias + bin.draws->view.log2MaxAlpha;
  BlendSums<kDetail>().add(pair, {exponentOf<true>(pair), cap}, bin.canvas, gradients);
}

template <SplatShape kShape>
TERRAZZO_LANEWISE Floats exponentAs(const Pair& pair) {
  return kShape == SplatShape::Gaussian ? exponentOf(pair, whitened(pair)) : exponentOf(pair, Insets(pair));
}

// Differentiates one batch of pairs. A splat's sums stay in registers until its last block. Without kAmongOthers, the
// bin holds only splats of the learned shape. The loop is software-pipelined over three pairs.
template <template <Detail> class Sums, Detail kDetail, bool kAmongOthers>
HWY_NOINLINE void walkBatch(const SplatPairs& pairs, Bin& bin, BinGradient& gradients, PartialSums& partials) {
  constexpr SplatShape kShape = Sums<kDetail>::kShape;
  constexpr size_t kCount = Sums<kDetail>::kCount;
  const Floats cap = kExponentBias + bin.draws->view.log2MaxAlpha;
  const bool withMeshes = kAmongOthers && !bin.triangles.empty();
  const Entry* const entries = pairs.entries();
  int32_t* const firstSlot = &partials.slots.add(kBatch);
  float* const firstSum = &partials.sums.add(kBatch * kCount);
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
      if (withMeshes && HWY_UNLIKELY(laneBits(Floats(bin.meshes.gaps[pair.block].farthest) < pair[kDepth]) != 0)) {
        passMeshes(bin, pair.block, pair[kDepth], kDetail, gradients);
      }
      if (HWY_UNLIKELY(isOther)) {
        passSplat<kDetail>(pair, bin, gradients);
      } else {
        sums.add(pair, fragment, bin.canvas, gradients);
      }
      fragment = {nextExponent, cap};
      nextExponent = exponentAs<kShape>(Pair(pairs.batch(), item[2]));
    } while (*++item >> kSplatShift == splat);
    sums.storeAt(firstSum + count * kCount);
    firstSlot[count++] = entries[splat].slot;
  }
  partials.slots.shrinkTo(partials.slots.size() - (kBatch - count));
  partials.sums.shrinkTo(partials.slots.size() * kCount);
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

void blendSplatsBackward(Bin& bin, const Frame& frame, const FrameGradient& gradient, PartialSums& partials) {
  if (bin.splats.empty()) return;
  BinGradient gradients;
  if (!loadBinGradient(frame, gradient, bin, gradients)) return;
  const bool withMeshes = !bin.triangles.empty();
  if (withMeshes) rasterizeTriangles(bin);
  const DrawsOfKind<SplatDraw>& splats = bin.draws->splats;
  const bool amongOthers = withMeshes || splats.visible.front().draw + 1 != splats.draws.size();
  const auto walk = gradient.withAbsMeans ? walkBatch<AbsMeanSums, Detail::Depth, true>
                    : splats.draws.back().packed->shape == SplatShape::Gaussian
                        ? walkFor<GaussianSums>(gradient.detail(), amongOthers)
                        : walkFor<TriangleSums>(gradient.detail(), amongOthers);
  for (SplatPairs pairs(bin, gradient.isSparseDepth); pairs.nextBatch();) walk(pairs, bin, gradients, partials);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(blendSplatsBackward);

void blendSplatsBackward(Bin& bin, const Frame& frame, const FrameGradient& gradient, PartialSums& partials) {
  HWY_DYNAMIC_DISPATCH(blendSplatsBackward)(bin, frame, gradient, partials);
}

}  // namespace terrazzo::cpu
#endif
