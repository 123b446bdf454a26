// Depth-only rasterization of occluders. A sample stores a bound on its triangle's depth over the whole block, so a row
// of fully covered blocks is one vector, and only blocks on an edge test samples.
#include <bit>

#include "terrazzo/render/cpu/blend/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/cull/rasterize_depth_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/bin_stages-inl.h"
#include "terrazzo/render/cpu/mesh/coverage-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

constexpr float kNothingHidden = std::numeric_limits<float>::infinity();

// The occluder depths of one bin. It tests the first kCount samples of each pixel.
template <int kCount>
class DepthBin {
 public:
  TERRAZZO_LANEWISE explicit DepthBin(Bin& bin) : bin_(bin) {
    for (FloatLanes& row : hidesFrom_) store(kNothingHidden, row);
    for (int block = 0; bin.withDepthBuffer && block < kBlocks; ++block) {
      FloatLanes nearness;
      loadDepthBuffer(bin, block, nearness);
      hidesFrom_[block / kBlocksAcross][block % kBlocksAcross] = kPyramidMargin / smallest(nearness);
    }
  }

  // Returns whether all the blocks under a triangle already hide its nearest corner, so that it would change nothing.
  TERRAZZO_LANEWISE bool hides(const PlacedTriangle& placed) const {
    if (bin_.draws->view.curved || placed.draw->parallel) return false;
    const auto nearest = static_cast<float>(std::min({placed.corners[0].z, placed.corners[1].z, placed.corners[2].z}));
    const Floats depth = nearest * kPyramidMargin + placed.draw->margin;
    uint32_t open = 0;
#pragma GCC unroll 8
    for (int row = 0; row < kBlocksDown; ++row)
      open |= laneBits(depth < hidesFrom_[std::min(placed.blocks.top + row, placed.blocks.bottom)]);
    return (open & columnsOf(placed.blocks)) == 0;
  }

  // Each step is a loop over the whole batch, so that no branch waits for the long dependency chain of the step before.
  template <class Block>
  HWY_NOINLINE void draw(std::span<const BinTriangle> triangles) {
    std::array<Touch, kTriangleBatch * kBlocks> touches;
    Touch* end = touches.data();
    for (size_t index = 0; index < triangles.size(); ++index) end = fillBlocks<Block>(triangles[index], index, end);
    Touch* kept = touches.data();
    for (const Touch touch : std::span(touches.data(), end)) {
      *kept = touch;
      kept += touch.depth < hidesFrom(touch.block) ? 1 : 0;
    }
    for (const Touch& touch : std::span(touches.data(), kept)) {
      const Block pixels(bin_, triangles[touch.triangle], touch.block);
      SampleMask covered = coverage<kCount>(pixels, bin_, touch.block);
      if (HWY_UNLIKELY(pixels.triangle.cutByNearPlane)) covered &= beyondNearPlane(pixels);
      cover(touch.block, covered, touch.depth);
    }
    for (const Touch& touch : std::span(touches.data(), kept)) {
      Floats deepest = 0.0F;
#pragma GCC unroll 4
      for (int s = 0; s < kCount; ++s) deepest = max(deepest, bin_.meshes.opaque[touch.block][s]);
      hidesFrom(touch.block) = std::min(hidesFrom(touch.block), largest(deepest));
    }
  }

  TERRAZZO_LANEWISE void copyTo(DepthPyramid& pyramid) const {
    const Rectangle& pixels = bin_.canvas.pixels;
    for (int row = 0; row < bin_.canvas.rows(); ++row)
      std::ranges::copy(hidesFrom_[row], pyramid.blocksAt(pixels.left, pixels.top + row * kBlockSide));
  }

 private:
  // A block that an edge of a triangle crosses.
  struct Touch {
    float depth;
    uint16_t triangle;
    uint16_t block;
  };

  float& hidesFrom(unsigned block) { return hidesFrom_[block / kBlocksAcross][block % kBlocksAcross]; }

  // Draws the blocks that a triangle fills, and lists the others that it touches. Returns the list's new end.
  template <class Block>
  TERRAZZO_LANEWISE Touch* fillBlocks(const BinTriangle& triangle, size_t index, Touch* end) {
    const Rectangle blocks = triangle.blocks;
    for (int row = blocks.top; row <= blocks.bottom; ++row) {
      const Block first(bin_, triangle, row * kBlocksAcross);
      const Floats depths = depthsAlongRow(first);
      uint32_t touched = columnsOf(blocks) & laneBits(depths < hidesFrom_[row]);
      if (touched == 0) continue;
      uint32_t filled = 0;
      classifyRow(first, touched, filled);
      if (triangle.cutByNearPlane) filled &= beyondNearPlaneAlongRow(first);
      store(select(maskOf(filled), depths, hidesFrom_[row]), hidesFrom_[row]);
      FloatLanes each;
      store(depths, each);
      for (touched &= ~filled; touched != 0; touched &= touched - 1) {
        const int column = std::countr_zero(touched);
        *end++ = {each[column], static_cast<uint16_t>(index), static_cast<uint16_t>(row * kBlocksAcross + column)};
      }
    }
    return end;
  }

  // Returns the triangle's greatest depth in each block of a row, plus its margin.
  template <class Block>
  TERRAZZO_LANEWISE static Floats depthsAlongRow(const Block& first) {
    const BinTriangle& triangle = first.triangle;
    const auto [middle, reach] = first.spreadAlongRow(triangle.parallel ? triangle.depth : triangle.nearness);
    const Floats deepest = triangle.parallel ? min(middle + reach, 1 / triangle.bounds.farthest)
                                             : 1.0F / max(middle - reach, std::max(triangle.bounds.farthest, kTiny));
    return deepest * kPyramidMargin + triangle.draw->margin;
  }

  template <class Block>
  TERRAZZO_LANEWISE static uint32_t beyondNearPlaneAlongRow(const Block& first) {
    const BinTriangle& triangle = first.triangle;
    const float near = triangle.draw->placement.nearPlane;
    const auto [middle, reach] = first.spreadAlongRow(triangle.parallel ? triangle.depth : triangle.nearness);
    return laneBits(triangle.parallel ? middle - reach > near : (middle + reach < 1 / near) & (middle > reach));
  }

  // Initializes a block's samples as uncovered. Those outside the picture count as covered.
  TERRAZZO_LANEWISE void open(int block) {
    const Rectangle& pixels = bin_.canvas.pixels;
    const auto columns = static_cast<float>(pixels.width() - block % kBlocksAcross * kBlockSide);
    const int top = block / kBlocksAcross * kBlockSide;
    const auto rows = static_cast<float>(pixels.height() - top);
    const Floats depth =
        onlyWhere((Floats(kPixelColumns) < columns) & (Floats(kPixelRows) < rows), Floats(kNothingHidden));
    for (int s = 0; s < kCount; ++s) store(depth, bin_.meshes.opaque[block][s]);
    opened_[block] = true;
  }

  TERRAZZO_LANEWISE void cover(int block, SampleMask covered, float depth) {
    if (!opened_[block]) open(block);
#pragma GCC unroll 4
    for (int s = 0; s < kCount; ++s) {
      FloatLanes& stored = bin_.meshes.opaque[block][s];
      store(min(stored, select(maskOf(lanesAt(covered, s)), Floats(depth), Floats(kNothingHidden))), stored);
    }
  }

  Bin& bin_;
  std::array<FloatLanes, kBlocksDown> hidesFrom_;
  std::array<bool, kBlocks> opened_{};
};

template <int kCount>
TERRAZZO_LANEWISE void drawAll(Bin& bin, DepthPyramid& pyramid) {
  DepthBin<kCount> depths(bin);
  const bool curved = bin.draws->view.curved;
  if (curved && !bin.triangles.empty()) loadBinRays(bin);
  for (size_t first = 0; first < bin.triangles.count; first += kTriangleBatch) {
    const size_t count = std::min(kTriangleBatch, bin.triangles.count - first);
    std::array<PlacedTriangle, kTriangleBatch> placed;
    placeTriangles(*bin.draws, {bin.triangles.begin() + first, count}, bin.canvas.pixels, placed.data());
    uint32_t shown = 0;
    for (size_t i = 0; i < count; ++i) shown |= static_cast<uint32_t>(!depths.hides(placed[i])) << i;
    std::array<BinTriangle, kTriangleBatch> triangles;
    size_t ready = 0;
    for (; shown != 0; shown &= shown - 1)
      ready += setUpTriangle(*bin.draws, placed[std::countr_zero(shown)], triangles[ready]) ? 1 : 0;
    const std::span<const BinTriangle> batch(triangles.data(), ready);
    curved ? depths.template draw<CurvedBlock>(batch) : depths.template draw<FlatBlock>(batch);
  }
  depths.copyTo(pyramid);
}

}  // namespace

void rasterizeDepth(Bin& bin, bool everySample, DepthPyramid& pyramid) {
  everySample ? drawAll<kSamples>(bin, pyramid) : drawAll<1>(bin, pyramid);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(rasterizeDepth);

void rasterizeDepth(Bin& bin, bool everySample, DepthPyramid& pyramid) {
  HWY_DYNAMIC_DISPATCH(rasterizeDepth)(bin, everySample, pyramid);
}

}  // namespace terrazzo::cpu
#endif
