// Loads and stores sixteen pixels of an image, as a block or as a run along a row. Pixels outside the image read as 0.
#if defined(TERRAZZO_IMAGE_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_IMAGE_LANES_INL_H
#undef TERRAZZO_IMAGE_LANES_INL_H
#else
#define TERRAZZO_IMAGE_LANES_INL_H
#endif

#include <algorithm>

#include "terrazzo/core/image.h"
#include "terrazzo/render/cpu/bin/bins.h"
#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// Copies `count` pixels of row y, from column x.
template <class T>
HWY_NOINLINE void copyPixels(const Image<T>& image, int x, int y, int count, T* to) {
  std::fill_n(to, count * image.channels, T{});
  const int first = std::max(x, 0);
  const int end = std::min(x + count, image.width);
  if (y < 0 || y >= image.height || first >= end) return;
  std::copy_n(image.pixel(first, y), (end - first) * image.channels, to + (first - x) * image.channels);
}

// Returns a pointer into the image, or to a copy in `spare` if some of the pixels are outside.
template <class T>
TERRAZZO_LANEWISE const T* pixelsAt(const Image<T>& image, int x, int y, int count, T* spare) {
  if (HWY_LIKELY(x >= 0 && y >= 0 && x + count <= image.width && y < image.height)) return image.pixel(x, y);
  copyPixels(image, x, y, count, spare);
  return spare;
}

// Prefetches those of `count` pixels of row y, from column x, that are inside the image. The processor's own prefetcher
// does not follow the short rows of a tile.
template <class T>
TERRAZZO_LANEWISE void prefetchPixels(const Image<T>& image, int x, int y, int count) {
  const int first = std::max(x, 0);
  const int end = std::min(x + count, image.width);
  if (y < 0 || y >= image.height || first >= end) return;
  prefetch(image.pixel(first, y), static_cast<size_t>(end - first) * image.channels * sizeof(T));
}

// Loads sixteen RGBA pixels, in rows of kColumns.
template <int kColumns>
TERRAZZO_LANEWISE Quads loadPixels(const FloatImage& image, int x, int y) {
  float spare[4 * kLanes];
  const float* lanes[kLanes];
#pragma GCC unroll 4
  for (int row = 0; row < kLanes / kColumns; ++row) {
    const float* first = pixelsAt(image, x, y + row, kColumns, spare + 4 * kColumns * row);
#pragma GCC unroll 16
    for (int column = 0; column < kColumns; ++column) lanes[row * kColumns + column] = first + 4 * column;
  }
  return loadQuads(lanes, 0);
}

TERRAZZO_LANEWISE Quads loadBlock(const FloatImage& image, int x, int y) { return loadPixels<kBlockSide>(image, x, y); }
TERRAZZO_LANEWISE Quads loadRun(const FloatImage& image, int x, int y) { return loadPixels<kLanes>(image, x, y); }

// Stores a run from (x, y), which must be inside the image. Pixels past the end of the row are dropped.
TERRAZZO_LANEWISE void storeRun(const Quads& pixels, int x, int y, FloatImage& image) {
  const bool whole = x + kLanes <= image.width;
  float spare[4 * kLanes];
  storeQuads(pixels, whole ? image.pixel(x, y) : spare, 4);
  if (!whole) std::copy_n(spare, 4 * (image.width - x), image.pixel(x, y));
}

// Loads one channel of a block.
TERRAZZO_LANEWISE Floats loadChannel(const FloatImage& image, int channel, int x, int y) {
  float spare[4 * kBlockSide];
  FloatLanes values;
  for (int row = 0; row < kBlockSide; ++row) {
    const float* first = pixelsAt(image, x, y + row, kBlockSide, spare) + channel;
#pragma GCC unroll 4
    for (int column = 0; column < kBlockSide; ++column)
      values[row * kBlockSide + column] = first[column * image.channels];
  }
  return values;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
