// SSIM as in "Image Quality Assessment: From Error Visibility to Structural Similarity". Written in the sum s and the
// difference d of the two images, it takes four blurs and not five, and d = 0 shows where there is nothing to do.
#include <algorithm>

#include "terrazzo/train/cpu/losses/photo_loss_tile.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/train/cpu/losses/photo_loss_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/simd/image_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::train::HWY_NAMESPACE {
namespace {

using namespace cpu;
using namespace cpu::HWY_NAMESPACE;

constexpr int kRadius = kWindowRadius;
constexpr int kMargin = 2 * kRadius;
constexpr int kRowsAhead = 4;  // of prefetching
constexpr int kPixelRuns = std::tuple_size_v<TilePlanes::Pixels::value_type>;
constexpr int kWindowRuns = std::tuple_size_v<TilePlanes::Windows::value_type>;

// A Gaussian of deviation 1.5, from the window's edge to its centre.
constexpr std::array<float, kRadius + 1> kWeights{0.00102838008F, 0.00759875814F, 0.0360007721F,
                                                  0.109360690F,   0.213005538F,   0.266011725F};

struct Tile {
  int left, top, width, height;

  int runs(int margin) const { return (width + 2 * margin + kLanes - 1) / kLanes; }
};

TERRAZZO_LANEWISE Floats blurred(const float* first, ptrdiff_t stride) {
  Floats sum = kWeights[kRadius] * loadUnaligned(first + kRadius * stride);
#pragma GCC unroll 5
  for (int tap = 0; tap < kRadius; ++tap) {
    sum = sum + kWeights[tap] * (loadUnaligned(first + tap * stride) + loadUnaligned(first + (kMargin - tap) * stride));
  }
  return sum;
}

// Blurs the values and their squares down a column of pixels.
TERRAZZO_LANEWISE void blurMoments(const FloatLanes* first, FloatLanes& mean, FloatLanes& square) {
  const Floats middle = first[kRadius * kPixelRuns];
  Floats values = kWeights[kRadius] * middle;
  Floats squares = values * middle;
#pragma GCC unroll 5
  for (int tap = 0; tap < kRadius; ++tap) {
    const Floats above = first[tap * kPixelRuns];
    const Floats below = first[(kMargin - tap) * kPixelRuns];
    values = values + kWeights[tap] * (above + below);
    squares = squares + kWeights[tap] * (above * above + below * below);
  }
  store(values, mean);
  store(squares, square);
}

// Returns whether each of the sixteen columns from x is from `first` to just under `end`.
TERRAZZO_LANEWISE Mask columnsWithin(int x, int first, int end) {
  return (Ints(kLaneIndices) > first - x - 1) & (Ints(kLaneIndices) < end - x);
}

TERRAZZO_LANEWISE Floats coverageSlope(const Ints& mask, const Floats& drawn, const Floats& photo) {
  const Floats excess = drawn - photo;
  const Floats near =
      onlyWhere(excess > kCoverageSlack, Floats(1.0F)) - onlyWhere(excess < -kCoverageSlack, Floats(1.0F));
  return onlyWhere(mask > kMaskMaybeFar, near) +
         onlyWhere((mask > 0) & (mask < kMaskMaybeFar) & (drawn > kCoverageSlack), Floats(kClearingShare));
}

// Where the mask ignores a pixel, both images count as black. Returns whether the images differ anywhere.
HWY_NOINLINE bool loadTile(const Comparison& images, const Tile& tile, TilePlanes& planes) {
  const Floats3 background = images.background;
  const Floats3 gain = images.gain;
  Floats largestDifference = 0.0F;
  for (int row = 0; row < tile.height + 2 * kMargin; ++row) {
    const int y = tile.top - kMargin + row;
    for (int run = 0; run < kPixelRuns; ++run) {
      const int x = tile.left - kMargin + run * kLanes;
      prefetchPixels(images.drawn, x, y + kRowsAhead, kLanes);
      prefetchPixels(images.photo, x, y + kRowsAhead, kLanes);
      alignas(int32_t) uint8_t spare[4 * kLanes];
      const Mask inside = columnsWithin(x, 0, y >= 0 && y < images.photo.height ? images.photo.width : 0);
      const Ints mask = images.mask.empty() ? Ints(kMaskNear) : loadBytes(pixelsAt(images.mask, x, y, kLanes, spare));
      const Mask kept = inside & (mask > (images.coverageWeight > 0 ? kMaskMaybeFar : 0));
      const Ints bytes = loadUnaligned(reinterpret_cast<const int32_t*>(pixelsAt(images.photo, x, y, kLanes, spare)));
      const Floats3 color(toFloats(bytes & 255), toFloats(shiftRight<8>(bytes) & 255),
                          toFloats(shiftRight<16>(bytes) & 255));
      const Floats alpha = toFloats(shiftRight<24>(bytes) & 255) * (1.0F / 255);
      const Floats3 photo = color * (alpha * (1.0F / 255));

      const Quads drawn = loadRun(images.drawn, x, y);
      const Floats3 difference = onlyWhere(kept, Floats3(drawn.value[0], drawn.value[1], drawn.value[2]) * gain -
                                                     photo + background * (alpha - drawn.value[3]));
      const Floats3 sum = onlyWhere(kept, (photo + background * (1.0F - alpha)) * 2.0F + difference);
      store(onlyWhere(kept, Floats(1.0F)), planes.kept[row][run]);
      store(sum.x, planes.sums[0][row][run]);
      store(sum.y, planes.sums[1][row][run]);
      store(sum.z, planes.sums[2][row][run]);
      store(difference.x, planes.differences[0][row][run]);
      store(difference.y, planes.differences[1][row][run]);
      store(difference.z, planes.differences[2][row][run]);
      const Floats coverage = onlyWhere(inside, coverageSlope(mask, drawn.value[3], alpha) * images.coverageWeight);
      store(coverage, planes.coverageSlopes[row][run]);
      largestDifference = max(largestDifference, max(largestMagnitude(difference), abs(coverage)));
    }
  }
  return largest(largestDifference) > 0;
}

// Returns 1 for each of the sixteen windows from x that counts, and 0 for the others. `kept` is the mask at their
// centres.
TERRAZZO_LANEWISE Floats windowWeight(const Comparison& images, int x, int y, const float* kept) {
  const bool inside = y >= kRadius && y < images.photo.height - kRadius;
  return onlyWhere(columnsWithin(x, kRadius, inside ? images.photo.width - kRadius : 0), loadUnaligned(kept));
}

HWY_NOINLINE void countKept(const Comparison& images, const Tile& tile, const TilePlanes& planes, TileSums& sums) {
  Sum pixels, windows;
  for (int row = 0; row < tile.height; ++row) {
    for (int run = 0; run < tile.runs(0); ++run) {
      const float* kept = planes.kept[row + kMargin][run].data() + kMargin;
      pixels.add(loadUnaligned(kept));
      windows.add(windowWeight(images, tile.left + run * kLanes, tile.top + row, kept));
    }
  }
  sums.pixels = pixels.total();
  sums.windows = windows.total();
}

// Fills planes.slopes with the gradients of SSIM. Returns the sum of 1 - SSIM over the windows centred in the tile.
HWY_NOINLINE float compareWindows(const Comparison& images, const Tile& tile, int channel, TilePlanes& planes) {
  Sum dissimilarity;
  const int runs = tile.runs(kRadius);
  std::array<std::array<FloatLanes, kPixelRuns>, 4> columns;  // s, s^2, d and d^2, blurred down
  for (int row = 0; row < tile.height + kMargin; ++row) {
    for (int run = 0; run <= runs; ++run) {
      blurMoments(&planes.sums[channel][row][run], columns[0][run], columns[1][run]);
      blurMoments(&planes.differences[channel][row][run], columns[2][run], columns[3][run]);
    }
    const int ownColumns = row >= kRadius && row < tile.height + kRadius ? tile.width : 0;
    for (int run = 0; run < runs; ++run) {
      const Floats meanSum = blurred(columns[0][run].data(), 1);
      const Floats meanDifference = blurred(columns[2][run].data(), 1);
      // SSIM = (a - b) / (a + b) * (c - e) / (c + e).
      const Floats a = meanSum * meanSum + kTwiceC1;
      const Floats b = meanDifference * meanDifference;
      const Floats c = blurred(columns[1][run].data(), 1) - meanSum * meanSum + kTwiceC2;
      const Floats e = blurred(columns[3][run].data(), 1) - b;
      const Floats inverse = 1.0F / ((a + b) * (c + e));
      const Floats overAb = inverse * (c + e);
      const Floats overCe = inverse * (a + b);
      const Floats luminance = (a - b) * overAb;
      const Floats structure = (c - e) * overCe;

      const int x = run * kLanes - kRadius;
      const Floats weight = windowWeight(images, tile.left + x, tile.top + row - kRadius,
                                         planes.kept[row + kRadius][run].data() + kRadius);
      dissimilarity.add(onlyWhere(columnsWithin(x, 0, ownColumns), weight - weight * luminance * structure));
      const Floats luminanceGradient = 4.0F * weight * structure * overAb * overAb;
      const Floats structureGradient = 4.0F * weight * luminance * overCe * overCe;
      store(luminanceGradient * (b * meanSum - a * meanDifference) -
                structureGradient * (e * meanSum - c * meanDifference),
            planes.slopes[0][row][run]);
      store(structureGradient * e, planes.slopes[1][row][run]);
      store(structureGradient * c, planes.slopes[2][row][run]);
    }
  }
  return dissimilarity.total();
}

HWY_NOINLINE void sumErrors(const Tile& tile, int channel, const TilePlanes& planes, TileSums& sums) {
  Sum l1, squares;
  for (int row = 0; row < tile.height; ++row) {
    for (int run = 0; run < tile.runs(0); ++run) {
      const Floats difference = loadUnaligned(planes.differences[channel][row + kMargin][run].data() + kMargin);
      l1.add(abs(difference));
      squares.add(difference * difference);
    }
  }
  sums.l1 += l1.total();
  sums.squares += squares.total();
}

// Each pixel gathers from the windows that hold it.
HWY_NOINLINE void spreadSlopes(const Tile& tile, int channel, TilePlanes& planes) {
  const int runs = tile.runs(0);
  std::array<std::array<FloatLanes, kWindowRuns>, 3> columns{};
  for (int row = 0; row < tile.height; ++row) {
    for (int plane = 0; plane < 3; ++plane) {
      for (int run = 0; run < tile.runs(kRadius); ++run) {
        store(blurred(planes.slopes[plane][row][run].data(), kWindowRuns * kLanes), columns[plane][run]);
      }
    }
    for (int run = 0; run < runs; ++run) {
      const Floats sum = loadUnaligned(planes.sums[channel][row + kMargin][run].data() + kMargin);
      const Floats difference = loadUnaligned(planes.differences[channel][row + kMargin][run].data() + kMargin);
      const Floats similarity = blurred(columns[0][run].data(), 1) + sum * blurred(columns[1][run].data(), 1) -
                                difference * blurred(columns[2][run].data(), 1);
      const Floats l1 =
          onlyWhere(difference > 0.0F, Floats(1 - kSsimShare)) - onlyWhere(difference < 0.0F, Floats(1 - kSsimShare));
      store(l1 - kSsimShare * similarity, planes.gradients[channel][row][run]);
    }
  }
}

// Returns the gradient with respect to the gain.
HWY_NOINLINE Vec3 storeGradient(const Comparison& images, const Tile& tile, const TilePlanes& planes) {
  const float scale = 1.0F / static_cast<float>(3 * static_cast<size_t>(images.photo.width) * images.photo.height);
  const Floats3 background = images.background;
  const Floats3 gain = images.gain;
  Sum red, green, blue;
  for (int row = 0; row < tile.height; ++row) {
    for (int run = 0; run < tile.runs(0); ++run) {
      const int x = tile.left + run * kLanes;
      prefetchPixels(*images.gradient, x, tile.top + row + kRowsAhead, kLanes);
      const Floats3 slope =
          Floats3(planes.gradients[0][row][run], planes.gradients[1][row][run], planes.gradients[2][row][run]) *
          (scale * loadUnaligned(planes.kept[row + kMargin][run].data() + kMargin));
      const Quads drawn = loadRun(images.drawn, x, tile.top + row);
      red.add(slope.x * drawn.value[0]);
      green.add(slope.y * drawn.value[1]);
      blue.add(slope.z * drawn.value[2]);
      const Floats3 colorGradient = slope * gain;
      const Floats coverage = 3 * scale * loadUnaligned(planes.coverageSlopes[row + kMargin][run].data() + kMargin);
      storeRun({{colorGradient.x, colorGradient.y, colorGradient.z, coverage - dot(slope, background)}}, x,
               tile.top + row, *images.gradient);
    }
  }
  return {red.total(), green.total(), blue.total()};
}

}  // namespace

TileSums compareTile(const Comparison& images, int left, int top, TilePlanes& planes) {
  const Tile tile{left, top, std::min(kTileWidth, images.photo.width - left),
                  std::min(kTileHeight, images.photo.height - top)};
  TileSums sums;
  const bool differs = loadTile(images, tile, planes);
  countKept(images, tile, planes, sums);
  if (!differs) {
    for (int row = 0; images.gradient != nullptr && row < tile.height; ++row) {
      std::fill_n(images.gradient->pixel(left, top + row), 4 * tile.width, 0.0F);
    }
    return sums;
  }
  for (int channel = 0; channel < 3; ++channel) {
    sumErrors(tile, channel, planes, sums);
    sums.dissimilarity += compareWindows(images, tile, channel, planes);
    if (images.gradient != nullptr) spreadSlopes(tile, channel, planes);
  }
  if (images.gradient != nullptr) sums.gainGradient = storeGradient(images, tile, planes);
  return sums;
}

}  // namespace terrazzo::train::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::train {

HWY_EXPORT(compareTile);

TileSums compareTile(const Comparison& images, int left, int top, TilePlanes& planes) {
  return HWY_DYNAMIC_DISPATCH(compareTile)(images, left, top, planes);
}

}  // namespace terrazzo::train
#endif
