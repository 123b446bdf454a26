// Draws one bin: clears its canvas, runs the blending stages, and resolves the sums into the frame's layers.
#include "terrazzo/render/cpu/blend/draw_bin.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/blend/draw_bin_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/bin_stages-inl.h"
#include "terrazzo/render/cpu/mesh/blocks-inl.h"
#include "terrazzo/render/cpu/simd/image_lanes-inl.h"
#include "terrazzo/render/cpu/simd/records-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

TERRAZZO_LANEWISE void clearBlock(Canvas& canvas, int block) {
  store(1.0F, canvas.colors[block].transmittance);
  store(Floats3(0.0F), canvas.colors[block].sum);
  if (!canvas.withSurfaces) return;
  store(0.0F, canvas.surfaces[block].depth);
  store(0.0F, canvas.surfaces[block].squaredDepth);
  store(Floats3(0.0F), canvas.surfaces[block].normal);
  store(Ints(0), canvas.surfaces[block].id);
  store(0.0F, canvas.surfaces[block].medianDepth);
}

HWY_NOINLINE void loadCenterRays(Bin& bin) {
  if (bin.draws->view.curved && bin.triangles.empty()) loadBinRays(bin);
  for (int block = 0; block < kBlocks; ++block) store(rayAt(bin, block, 0.5F, 0.5F), bin.canvas.rays[block]);
}

// Resets the pixels outside a fisheye's image circle.
HWY_NOINLINE void clearUnseen(Canvas& canvas, int block, uint32_t seenLanes) {
  const Mask seen = maskOf(seenLanes);
  Canvas::Color& color = canvas.colors[block];
  store(select(seen, color.transmittance, Floats(1.0F)), color.transmittance);
  store(select(seen, color.sum, Floats3(0.0F)), color.sum);
  if (!canvas.withSurfaces) return;
  Canvas::Surface& surface = canvas.surfaces[block];
  store(select(seen, surface.normal, Floats3(0.0F)), surface.normal);
  store(onlyWhere(seen, Ints(surface.id)), surface.id);
  store(onlyWhere(seen, Floats(surface.medianDepth)), surface.medianDepth);
}

// Copies the part of a block that is inside the image. `values` has its pixels in rows.
template <int kChannels, class T>
TERRAZZO_LANEWISE void storeBlock(const void* values, int x, int y, Image<T>& image) {
  constexpr size_t kPixelBytes = kChannels * sizeof(T);
  const auto* from = static_cast<const char*>(values);
  T* to = image.pixel(x, y);
  const size_t stride = static_cast<size_t>(image.width) * kChannels;
  if (HWY_LIKELY(x + kBlockSide <= image.width && y + kBlockSide <= image.height)) {
#pragma GCC unroll 4
    for (int row = 0; row < kBlockSide; ++row) {
      std::memcpy(to + row * stride, from + row * kBlockSide * kPixelBytes, kBlockSide * kPixelBytes);
    }
    return;
  }
  const size_t rowBytes = std::min(kBlockSide, image.width - x) * kPixelBytes;
  for (int row = 0; row < std::min(kBlockSide, image.height - y); ++row) {
    std::memcpy(to + row * stride, from + row * kBlockSide * kPixelBytes, rowBytes);
  }
}

TERRAZZO_LANEWISE Ints bytesOf(const Floats& unit) { return rounded(clamp(unit, 0.0F, 1.0F) * 255.0F); }

TERRAZZO_LANEWISE void storeColor(const Canvas::Color& sums, const View& view, int x, int y, Frame& frame) {
  const Floats3 color = sums.sum + Floats3(view.background) * Floats(sums.transmittance);
  const Floats alpha = 1.0F - Floats(sums.transmittance);
  if (!frame.color.empty()) {
    IntLanes pixels;
    store(bytesOf(color.x) | shiftLeft<8>(bytesOf(color.y)) | shiftLeft<16>(bytesOf(color.z)) |
              shiftLeft<24>(bytesOf(alpha)),
          pixels);
    storeBlock<4>(pixels.data(), x, y, frame.color);
  }
  if (!frame.floatColor.empty()) {
    alignas(FloatLanes) std::array<float, 4 * kLanes> pixels;
    storeRecords({{color.x, color.y, color.z, alpha}}, pixels.data());
    storeBlock<4>(pixels.data(), x, y, frame.floatColor);
  }
}

TERRAZZO_LANEWISE Floats meanOf(const Floats& sum, const Floats& coverage) {
  return onlyWhere(coverage > 0.0F, sum / coverage);
}

TERRAZZO_LANEWISE void storeSurface(const Canvas& canvas, int block, const View& view, int x, int y, Frame& frame) {
  const Canvas::Surface& sums = canvas.surfaces[block];
  const Floats coverage = 1.0F - Floats(canvas.colors[block].transmittance);
  if (!frame.depth.empty()) {
    FloatLanes pixels;
    store(meanOf(sums.depth, coverage), pixels);
    storeBlock<1>(pixels.data(), x, y, frame.depth);
  }
  if (!frame.spread.empty()) {
    std::array<int32_t, 2 * kLanes> pixels;
    const Floats variance = max(meanOf(sums.squaredDepth - meanOf(sums.depth, coverage) * sums.depth, coverage), 0.0F);
    storePairs(bitsOf(variance), bitsOf(meanOf(sqrt(dot(sums.normal, sums.normal)), coverage)), pixels.data());
    storeBlock<2>(pixels.data(), x, y, frame.spread);
  }
  if (!frame.normal.empty()) {
    Vec3Lanes normal;
    store(transformed(view.worldFromCamera, normalized(sums.normal)), normal);
    std::array<Vec3, kLanes> pixels;
    for (int lane = 0; lane < kLanes; ++lane) pixels[lane] = inLane(normal, lane);
    storeBlock<3>(pixels.data(), x, y, frame.normal);
  }
  if (!frame.id.empty()) storeBlock<1>(sums.id.data(), x, y, frame.id);
  if (!frame.medianDepth.empty()) storeBlock<1>(sums.medianDepth.data(), x, y, frame.medianDepth);
}

}  // namespace

void drawBin(Bin& bin, Frame& frame) {
  Canvas& canvas = bin.canvas;
  const bool withSplats = !bin.splats.empty();
  const View& view = bin.draws->view;
  bin.withDepthBuffer = view.depthBuffer != nullptr && !view.onlyHidden && (withSplats || !bin.triangles.empty());
  const bool withMeshes = bin.withMeshes();
  const bool withShadows = withSplats && view.lights->withShadows;
  for (int y = canvas.pixels.top; y <= canvas.pixels.bottom; ++y) {
    // One pixel more, since a row need not start at a cache line.
    if (!frame.color.empty()) prefetchPixels(frame.color, canvas.pixels.left, y, kBinWidth + 1);
    if (!frame.floatColor.empty()) prefetchPixels(frame.floatColor, canvas.pixels.left, y, kBinWidth + 1);
  }
  if (withMeshes) rasterizeTriangles(bin);
  if (withSplats) {
    for (int block = 0; block < kBlocks; ++block) clearBlock(canvas, block);
    if (withShadows) canvas.receivers = {};
    if (bin.projected->withPlanes && (withMeshes || withShadows || canvas.withSurfaces)) loadCenterRays(bin);
    blendSplats(bin);
  }
  for (int row = 0; row < canvas.rows(); ++row) {
    for (int column = 0; column < canvas.columns() && !withSplats; ++column)
      clearBlock(canvas, row * kBlocksAcross + column);
    if (withShadows) shadeSplats(bin, row);
    if (withMeshes) finishMeshes(bin, row);
    for (int column = 0; column < canvas.columns(); ++column) {
      const int block = row * kBlocksAcross + column;
      const int x = canvas.pixels.left + column * kBlockSide;
      const int y = canvas.pixels.top + row * kBlockSide;
      const uint32_t seen = view.curved ? bin.draws->binLens.seenLanes(x, y) : kAllLanes;
      if (seen != kAllLanes) clearUnseen(canvas, block, seen);
      storeColor(canvas.colors[block], view, x, y, frame);
      if (canvas.withSurfaces) storeSurface(canvas, block, view, x, y, frame);
    }
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(drawBin);
HWY_EXPORT(rasterizeTriangles);

void drawBin(Bin& bin, Frame& frame) { HWY_DYNAMIC_DISPATCH(drawBin)(bin, frame); }
void rasterizeBin(Bin& bin) { HWY_DYNAMIC_DISPATCH(rasterizeTriangles)(bin); }

}  // namespace terrazzo::cpu
#endif
