// Rasterizes a bin's triangles into pieces, with four samples per pixel and a depth test against opaque surfaces.
#include <bit>

#include "terrazzo/render/cpu/blend/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/mesh/rasterize_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/bin_stages-inl.h"
#include "terrazzo/render/cpu/mesh/coverage-inl.h"
#include "terrazzo/render/cpu/mesh/texture-inl.h"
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

// Rasterizes a batch of triangles. Each step is a loop over all their blocks, so that no branch waits for the long
// dependency chain of the step before.
template <class Block>
class BatchRasterizer {
 public:
  TERRAZZO_LANEWISE explicit BatchRasterizer(Bin& bin) : bin_(bin) {}

  HWY_NOINLINE void draw(std::span<const Entry> entries) {
    std::array<PlacedTriangle, kTriangleBatch> placed;
    placeTriangles(*bin_.draws, entries, bin_.canvas.pixels, placed.data());
    size_t count = 0;
    for (size_t i = 0; i < entries.size(); ++i)
      count += setUpTriangle(*bin_.draws, placed[i], triangles_[count]) ? 1 : 0;
    touchCount_ = edgeCount_ = 0;
    for (size_t i = 0; i < count; ++i) listBlocks(static_cast<uint16_t>(i));
    for (size_t i = 0; i < edgeCount_; ++i) {
      Touch& touch = touches_[onEdges_[i]];
      touch.covered = coverage(Block(bin_, triangles_[touch.triangle], touch.block), bin_, touch.block);
    }
    size_t covering = 0;
    for (size_t i = 0; i < touchCount_; ++i) {
      const Touch touch = touches_[i];
      touches_[covering] = touch;
      covering += touch.covered != 0 ? 1 : 0;
    }
    int kept = kNone;
    for (size_t i = 0; i < covering; ++i) addPiece(touches_[i], kept);
  }

 private:
  // A block that a triangle may cover.
  struct Touch {
    SampleMask covered;
    uint16_t triangle;
    uint16_t block;
  };

  TERRAZZO_LANEWISE void listBlocks(uint16_t index) {
    const BinTriangle& triangle = triangles_[index];
    const Rectangle blocks = triangle.blocks;
    const bool worthClassifying = blocks.width() > 1;
    size_t touchCount = touchCount_;
    size_t edgeCount = edgeCount_;
    for (int row = blocks.top; row <= blocks.bottom; ++row) {
      uint32_t touched = columnsOf(blocks);
      uint32_t filled = 0;
      if (worthClassifying) classifyRow(Block(bin_, triangle, row * kBlocksAcross), touched, filled);
      for (; touched != 0; touched &= touched - 1) {
        const int column = std::countr_zero(touched);
        onEdges_[edgeCount] = static_cast<uint16_t>(touchCount);
        edgeCount += ~filled >> column & 1;
        touches_[touchCount++] = {kAllSamples, index, static_cast<uint16_t>(row * kBlocksAcross + column)};
      }
    }
    touchCount_ = touchCount;
    edgeCount_ = edgeCount;
  }

  // In a detailed mesh, shading would otherwise miss the cache at nearly every triangle.
  TERRAZZO_LANEWISE static void prefetchNormals(const BinTriangle& triangle) {
    const Mesh& mesh = *triangle.draw->mesh;
    if (mesh.normals.empty()) return;
    for (int k = 0; k < 3; ++k) __builtin_prefetch(&mesh.normals[mesh.triangles[triangle.index][k]]);
  }

  // The bin keeps only the triangles that show. `kept` is the last of those in this batch.
  TERRAZZO_LANEWISE void addPiece(const Touch& touch, int& kept) {
    MeshBin& meshes = bin_.meshes;
    const BinTriangle& triangle = triangles_[touch.triangle];
    const int block = touch.block;
    const Block pixels(bin_, triangle, block);
    SampleMask covered = touch.covered;
    if (HWY_UNLIKELY(triangle.cutByNearPlane)) covered &= beyondNearPlane(pixels);

    MeshBlock& lists = meshes.blocks[block];
    const bool seeThrough = triangle.draw->seeThrough;
    const bool noOpaque = lists.lastOpaque == kNone && !bin_.withDepthBuffer;
    SampleMask visible = covered;
    if (!seeThrough) {
      visible = winSamples(pixels, covered, noOpaque, meshes.opaque[block]);
    } else if (!noOpaque) {
      visible &= notBehind(pixels, meshes.opaque[block]);
    }
    if (visible == 0) return;

    if (std::exchange(kept, touch.triangle) != touch.triangle) {
      meshes.triangles.add() = triangle;
      prefetchNormals(triangle);
    }
    const NearnessBounds bounds = boundsIn(pixels);
    meshes.nearness[block] = std::max(meshes.nearness[block], bounds.nearest);
    const int32_t next = std::exchange(seeThrough ? lists.lastSeeThrough : lists.lastOpaque, meshes.pieces.size());
    meshes.pieces.add() = {covered, visible, static_cast<int32_t>(meshes.triangles.size() - 1), next, bounds};
  }

  Bin& bin_;
  std::array<BinTriangle, kTriangleBatch> triangles_;
  std::array<Touch, kTriangleBatch * kBlocks> touches_;
  std::array<uint16_t, kTriangleBatch * kBlocks> onEdges_;  // the touches whose samples must be tested
  size_t touchCount_ = 0;
  size_t edgeCount_ = 0;
};

template <class Block>
HWY_NOINLINE void rasterize(Bin& bin) {
  BatchRasterizer<Block> rasterizer(bin);
  for (size_t first = 0; first < bin.triangles.count; first += kTriangleBatch)
    rasterizer.draw({bin.triangles.begin() + first, std::min(kTriangleBatch, bin.triangles.count - first)});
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
  meshes.unlit.clear();
  meshes.blocks.fill({});
  meshes.nearness.fill(0);
  if (bin.withDepthBuffer) rasterizeDepthBuffer(bin);

  const bool curved = bin.draws->view.curved;
  if (curved && !bin.triangles.empty()) loadBinRays(bin);
  curved ? rasterize<CurvedBlock>(bin) : rasterize<FlatBlock>(bin);
  if (!bin.draws->view.whiteMeshes) prefetchShTextures({meshes.triangles.begin(), meshes.triangles.end()});
  // Until a block is shaded, its first gap ends at the nearest depth that a pixel's centre can have.
  for (int block = 0; block < kBlocks && !bin.splats.empty(); ++block) {
    store(0.0F, meshes.gaps[block].nearest);
    store((1 - kMostCenterShift) / meshes.nearness[block], meshes.gaps[block].farthest);
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
