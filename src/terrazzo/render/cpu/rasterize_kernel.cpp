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

// Returns whether any of the triangle shows in the block so far.
TERRAZZO_LANEWISE bool rasterizeBlock(const BinTriangle& triangle, int block, bool whollyInside, MeshBin& meshes) {
  const PixelCorners pixels(triangle, block);
  Piece piece{.covered = whollyInside ? kAllSamples : coverage(triangle, block, pixels),
              .triangle = static_cast<int32_t>(meshes.triangles.size() - 1)};
  if (piece.covered == 0) return false;

  MeshBlock& lists = meshes.blocks[block];
  SampleLanes& opaque = meshes.opaque[block];
  if (lists.lastOpaque == kNone) {
    for (FloatLanes& lanes : opaque) store(0.0F, lanes);
  }
  const bool seeThrough = triangle.draw->seeThrough;
  const float nearLimit = 1 / triangle.draw->placement.nearPlane;
  const SampleMask inside = std::exchange(piece.covered, 0);
  Floats nearest = 0.0F;
#pragma GCC unroll 4
  for (int s = 0; s < kSamples; ++s) {
    const Floats nearness = pixels.atSample(triangle.nearness, s);
    const Mask covered = maskOf(lanesAt(inside, s)) & (nearness < nearLimit);
    const Mask visible = covered & (nearness > opaque[s] * Floats(seeThrough ? 1 / kTieRatio : kTieRatio));
    piece.covered |= atSample(covered, s);
    piece.visible |= atSample(visible, s);
    if (seeThrough) {
      nearest = max(nearest, onlyWhere(visible, nearness));
    } else {
      store(select(visible, nearness, opaque[s]), opaque[s]);
    }
  }
  if (piece.visible == 0) return false;

  if (seeThrough) {
    piece.nearest = largest(nearest);
    meshes.nextNearness[block] = std::max(meshes.nextNearness[block], piece.nearest);
  }
  piece.next = std::exchange(seeThrough ? lists.lastSeeThrough : lists.lastOpaque, meshes.pieces.size());
  meshes.pieces.push_back(piece);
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
  const bool worthClassifying = blocks.width() * blocks.height() > 2;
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

TERRAZZO_LANEWISE float nearestOf(const SampleLanes& nearness) {
  return largest(max(max(Floats(nearness[0]), nearness[1]), max(Floats(nearness[2]), nearness[3])));
}

}  // namespace

void rasterizeTriangles(Bin& bin) {
  MeshBin& meshes = bin.meshes;
  meshes.triangles.clear();
  meshes.pieces.clear();
  meshes.attributes.clear();
  meshes.sheetsUsed = 0;
  meshes.blocks.fill({});
  meshes.nextNearness.fill(0);

  const DrawsOfKind<MeshDraw>& draws = bin.draws->meshes;
  for (const Entry& entry : bin.triangles) {
    BinTriangle& triangle = meshes.triangles.emplace_back();
    const bool shows =
        setUpTriangle(draws.drawOf(entry.slot), draws.packedIndexOf(entry.slot), bin.canvas.pixels, triangle) &&
        rasterize(triangle, meshes);
    if (!shows) meshes.triangles.pop_back();
  }
  for (int block = 0; block < kBlocks; ++block) {
    if (meshes.blocks[block].lastOpaque == kNone) continue;
    meshes.nextNearness[block] = std::max(meshes.nextNearness[block], nearestOf(meshes.opaque[block]));
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
