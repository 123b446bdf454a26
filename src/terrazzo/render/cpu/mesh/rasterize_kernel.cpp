// Rasterizes a bin's triangles into pieces, with four samples per pixel and a depth test against opaque surfaces.
#include <bit>

#include "terrazzo/render/cpu/blend/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/mesh/rasterize_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/bin_stages-inl.h"
#include "terrazzo/render/cpu/mesh/coverage-inl.h"
#include "terrazzo/render/cpu/simd/image_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// The depth test. Returns the covered samples that are nearer than `opaque`, and writes their inverse depths into it.
template <class Block>
TERRAZZO_LANEWISE SampleMask winSamples(const Block& pixels, SampleMask covered, bool first, SampleLanes& opaque) {
  SampleMask won = 0;
#pragma GCC unroll 4
  for (int s = 0; s < kSamples; ++s) {
    const Floats nearness = nearnessAtSample(pixels, s);
    const Floats before = first ? Floats(0.0F) : Floats(opaque[s]);
    const Mask nearer = maskOf(lanesAt(covered, s)) & (nearness > before * kTieRatio);
    store(select(nearer, nearness, before), opaque[s]);
    won |= atSample(nearer, s);
  }
  return won;
}

template <class Block>
TERRAZZO_LANEWISE SampleMask notBehind(const Block& pixels, const SampleLanes& opaque) {
  SampleMask samples = 0;
#pragma GCC unroll 4
  for (int s = 0; s < kSamples; ++s) samples |= atSample(nearnessAtSample(pixels, s) * kTieRatio > opaque[s], s);
  return samples;
}

template <class Block>
TERRAZZO_LANEWISE NearnessBounds boundsIn(const Block& pixels) {
  const BinTriangle& triangle = pixels.triangle;
  const auto [middle, reach] = pixels.spreadOf(triangle.parallel ? triangle.depth : triangle.nearness);
  NearnessBounds own{middle + reach, middle - reach};
  if (HWY_UNLIKELY(triangle.parallel)) own = {1 / std::max(middle - reach, kTiny), 1 / (middle + reach)};
  return {std::min(own.nearest, triangle.bounds.nearest), std::max(own.farthest, triangle.bounds.farthest)};
}

// Returns whether any of the triangle shows in the block so far.
template <class Block>
TERRAZZO_LANEWISE bool rasterizeBlock(const BinTriangle& triangle, int block, bool whollyInside, Bin& bin) {
  MeshBin& meshes = bin.meshes;
  const Block pixels(bin, triangle, block);
  SampleMask covered = whollyInside ? kAllSamples : coverage(pixels, bin, block);
  if (HWY_UNLIKELY(triangle.cutByNearPlane)) covered &= beyondNearPlane(pixels);
  if (covered == 0) return false;

  MeshBlock& lists = meshes.blocks[block];
  const bool seeThrough = triangle.draw->seeThrough;
  const bool noOpaque = lists.lastOpaque == kNone && !bin.withDepthBuffer;
  SampleMask visible = covered;
  if (!seeThrough) {
    visible = winSamples(pixels, covered, noOpaque, meshes.opaque[block]);
  } else if (!noOpaque) {
    visible &= notBehind(pixels, meshes.opaque[block]);
  }
  if (visible == 0) return false;

  const NearnessBounds bounds = boundsIn(pixels);
  meshes.nearness[block] = std::max(meshes.nearness[block], bounds.nearest);
  const int32_t next = std::exchange(seeThrough ? lists.lastSeeThrough : lists.lastOpaque, meshes.pieces.size());
  meshes.pieces.add() = {covered, visible, static_cast<int32_t>(meshes.triangles.size() - 1), next, bounds};
  return true;
}

template <class Block>
HWY_NOINLINE bool rasterize(const BinTriangle& triangle, Bin& bin) {
  const Rectangle blocks = triangle.blocks;
  const bool worthClassifying = blocks.width() > 1;
  bool shows = false;
  for (int row = blocks.top; row <= blocks.bottom; ++row) {
    uint32_t touched = columnsOf(blocks);
    uint32_t filled = 0;
    if (worthClassifying) classifyRow(Block(bin, triangle, row * kBlocksAcross), touched, filled);
    for (; touched != 0; touched &= touched - 1) {
      const int column = std::countr_zero(touched);
      shows |= rasterizeBlock<Block>(triangle, row * kBlocksAcross + column, (filled >> column & 1) != 0, bin);
    }
  }
  return shows;
}

// Initializes the opaque depths from the pass's depth buffer, so that triangles are depth-tested against it.
HWY_NOINLINE void rasterizeDepthBuffer(Bin& bin) {
  MeshBin& meshes = bin.meshes;
  for (int block = 0; block < kBlocks; ++block) {
    FloatLanes nearness;
    loadDepthBuffer(bin, block, nearness);
    meshes.nearness[block] = largest(nearness);
    if (bin.triangles.empty()) continue;
    for (FloatLanes& sample : meshes.opaque[block]) sample = nearness;
  }
}

}  // namespace

void loadDepthBuffer(const Bin& bin, int block, FloatLanes& nearness) {
  const Rectangle& pixels = bin.canvas.pixels;
  const Floats depth = loadChannel(*bin.draws->view.depthBuffer, 0, pixels.left + block % kBlocksAcross * kBlockSide,
                                   pixels.top + block / kBlocksAcross * kBlockSide);
  store(onlyWhere(depth > 0.0F, 1.0F / depth), nearness);
}

void rasterizeTriangles(Bin& bin) {
  MeshBin& meshes = bin.meshes;
  meshes.triangles.clear();
  meshes.pieces.clear();
  meshes.attributes.clear();
  meshes.stops.clear();
  meshes.blocks.fill({});
  meshes.nearness.fill(0);
  if (bin.withDepthBuffer) rasterizeDepthBuffer(bin);

  const bool curved = bin.draws->view.curved;
  if (curved && !bin.triangles.empty()) loadBinRays(bin);
  for (const Entry& entry : bin.triangles) {
    BinTriangle& triangle = meshes.triangles.add();
    const bool shows = setUpTriangle(*bin.draws, entry.slot, bin.canvas.pixels, triangle) &&
                       (curved ? rasterize<CurvedBlock>(triangle, bin) : rasterize<FlatBlock>(triangle, bin));
    if (!shows) meshes.triangles.shrinkTo(meshes.triangles.size() - 1);
  }
  // Until a block is shaded, its first gap ends at the nearest depth that a pixel's centre can have.
  for (int block = 0; block < kBlocks && !bin.splats.empty(); ++block) {
    store(0.0F, meshes.gaps[block].nearest);
    store((1 - kMostCenterShift) / meshes.nearness[block], meshes.gaps[block].farthest);
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
