#include <bit>

#include "terrazzo/render/cpu/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/rasterize_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/bin_stages-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

TERRAZZO_LANEWISE SampleMask atSample(const Mask& lanes, int sample) {
  return SampleMask{laneBits(lanes)} << (sample * kLanes);
}

// Floats decide, except for the rare sample that all but lies on an edge.
TERRAZZO_LANEWISE SampleMask coverage(const BinTriangle& triangle, int block, const PixelCorners& pixels) {
  SampleMask surely = 0;
  SampleMask perhaps = 0;
#pragma GCC unroll 4
  for (int s = 0; s < kSamples; ++s) {
    const Floats inside = min(min(pixels.atSample(triangle.sides[0], s), pixels.atSample(triangle.sides[1], s)),
                              pixels.atSample(triangle.sides[2], s));
    surely |= atSample(inside > kSideDoubt, s);
    perhaps |= atSample(inside > -kSideDoubt, s);
  }
  return HWY_LIKELY(surely == perhaps) ? surely : surely | exactCoverage(triangle, block, perhaps & ~surely);
}

HWY_NOINLINE SampleMask beyondNearPlane(const BinTriangle& triangle, int block) {
  const PixelCorners pixels(triangle, block);
  SampleMask beyond = 0;
  for (int s = 0; s < kSamples; ++s) {
    beyond |= atSample(pixels.atSample(triangle.nearness, s) < 1 / triangle.draw->placement.nearPlane, s);
  }
  return beyond;
}

// The covered samples that are nearer than the opaque ones so far, which they then replace.
TERRAZZO_LANEWISE SampleMask winSamples(const Plane& plane, const PixelCorners& pixels, SampleMask covered, bool first,
                                        SampleLanes& opaque) {
  SampleMask won = 0;
#pragma GCC unroll 4
  for (int s = 0; s < kSamples; ++s) {
    const Floats nearness = pixels.atSample(plane, s);
    const Floats before = first ? Floats(0.0F) : Floats(opaque[s]);
    const Mask nearer = maskOf(lanesAt(covered, s)) & (nearness > before * kTieRatio);
    store(select(nearer, nearness, before), opaque[s]);
    won |= atSample(nearer, s);
  }
  return won;
}

TERRAZZO_LANEWISE SampleMask notBehind(const Plane& plane, const PixelCorners& pixels, const SampleLanes& opaque) {
  SampleMask samples = 0;
#pragma GCC unroll 4
  for (int s = 0; s < kSamples; ++s) samples |= atSample(pixels.atSample(plane, s) * kTieRatio > opaque[s], s);
  return samples;
}

// From the plane's values at the block's corners.
TERRAZZO_LANEWISE NearnessBounds boundsInBlock(const BinTriangle& triangle, unsigned block) {
  constexpr float kOutermostSample = 1.875F;  // from the block's middle
  const Plane& plane = triangle.nearness;
  const float x = static_cast<float>(static_cast<int>(block % kBlocksAcross) - triangle.blocks.left) + 0.5F;
  const float y = static_cast<float>(static_cast<int>(block / kBlocksAcross) - triangle.blocks.top) + 0.5F;
  const float middle = (plane.x * x + plane.y * y) * kBlockSide + plane.constant;
  const float reach = (std::abs(plane.x) + std::abs(plane.y)) * kOutermostSample;
  return {std::min(middle + reach, triangle.bounds.nearest), std::max(middle - reach, triangle.bounds.farthest)};
}

// Returns whether any of the triangle shows in the block so far.
TERRAZZO_LANEWISE bool rasterizeBlock(const BinTriangle& triangle, int block, bool whollyInside, MeshBin& meshes) {
  const PixelCorners pixels(triangle, block);
  SampleMask covered = whollyInside ? kAllSamples : coverage(triangle, block, pixels);
  if (HWY_UNLIKELY(triangle.cutByNearPlane)) covered &= beyondNearPlane(triangle, block);
  if (covered == 0) return false;

  MeshBlock& lists = meshes.blocks[block];
  const bool seeThrough = triangle.draw->seeThrough;
  const bool noOpaque = lists.lastOpaque == kNone;
  SampleMask visible = covered;
  if (!seeThrough) {
    visible = winSamples(triangle.nearness, pixels, covered, noOpaque, meshes.opaque[block]);
  } else if (!noOpaque) {
    visible &= notBehind(triangle.nearness, pixels, meshes.opaque[block]);
  }
  if (visible == 0) return false;

  const NearnessBounds bounds = boundsInBlock(triangle, block);
  meshes.nextNearness[block] = std::max(meshes.nextNearness[block], bounds.nearest);
  const int32_t next = std::exchange(seeThrough ? lists.lastSeeThrough : lists.lastOpaque, meshes.pieces.size());
  meshes.pieces.add() = {covered, visible, static_cast<int32_t>(meshes.triangles.size() - 1), next, bounds};
  return true;
}

// The blocks of one row that the triangle may touch, and those that it fills.
TERRAZZO_LANEWISE void classifyRow(const BinTriangle& triangle, int row, uint32_t& touched, uint32_t& filled) {
  constexpr float kHalfBlock = kBlockSide / 2.0F;
  const Floats x = (Floats(kLaneNumbers) - static_cast<float>(triangle.blocks.left)) * kBlockSide + kHalfBlock;
  const Floats y = static_cast<float>((row - triangle.blocks.top) * kBlockSide) + kHalfBlock;
  filled = touched;
#pragma GCC unroll 3
  for (const Plane& side : triangle.sides) {
    const Floats middle = valueOf(side, x, y);
    const float reach = (std::abs(side.x) + std::abs(side.y)) * kHalfBlock;
    touched &= laneBits(middle > -reach);
    filled &= laneBits(middle > reach);
  }
}

TERRAZZO_LANEWISE bool rasterize(const BinTriangle& triangle, MeshBin& meshes) {
  const Rectangle blocks = triangle.blocks;
  const bool worthClassifying = blocks.width() > 1;
  bool shows = false;
  for (int row = blocks.top; row <= blocks.bottom; ++row) {
    uint32_t touched = ((2U << blocks.right) - 1) >> blocks.left << blocks.left;
    uint32_t filled = 0;
    if (worthClassifying) classifyRow(triangle, row, touched, filled);
    for (; touched != 0; touched &= touched - 1) {
      const int column = std::countr_zero(touched);
      shows |= rasterizeBlock(triangle, row * kBlocksAcross + column, (filled >> column & 1) != 0, meshes);
    }
  }
  return shows;
}

}  // namespace

void rasterizeTriangles(Bin& bin) {
  MeshBin& meshes = bin.meshes;
  meshes.triangles.clear();
  meshes.pieces.clear();
  meshes.attributes.clear();
  meshes.sheets.clear();
  meshes.blocks.fill({});
  meshes.nextNearness.fill(0);

  const DrawsOfKind<MeshDraw>& draws = bin.draws->meshes;
  for (const Entry& entry : bin.triangles) {
    BinTriangle& triangle = meshes.triangles.add();
    const bool shows =
        setUpTriangle(draws.drawOf(entry.slot), draws.packedIndexOf(entry.slot), bin.canvas.pixels, triangle) &&
        rasterize(triangle, meshes);
    if (!shows) meshes.triangles.shrinkTo(meshes.triangles.size() - 1);
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
