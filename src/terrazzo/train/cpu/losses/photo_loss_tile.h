// Computes the photometric loss of one tile of an image. A tile is small enough that all its planes stay in the cache.
#pragma once

#include "terrazzo/core/image.h"
#include "terrazzo/core/maths.h"
#include "terrazzo/render/prepared/lanes.h"
#include "terrazzo/train/methods/step.h"

namespace terrazzo::train {

inline constexpr int kTileWidth = 112;
inline constexpr int kTileHeight = 64;

// The planes have margins, because a pixel's gradient needs the SSIM windows around it, and those need the pixels
// around them.
struct TilePlanes {
  template <int kMargin>
  using Plane =
      std::array<std::array<FloatLanes, (kTileWidth + 2 * kMargin + kLanes - 1) / kLanes>, kTileHeight + 2 * kMargin>;
  using Pixels = Plane<2 * kWindowRadius>;
  using Windows = Plane<kWindowRadius>;

  Pixels kept;
  Pixels coverageSlopes;       // of the coverage loss, with respect to alpha
  std::array<Pixels, 3> sums;  // of the two images, by channel
  std::array<Pixels, 3> differences;
  // For one channel, these hold the three terms of SSIM's gradient with respect to a pixel: a constant, and the factors
  // of the pixel's sum and difference.
  std::array<Windows, 3> slopes;
  std::array<Plane<0>, 3> gradients;
};

struct Comparison {
  const FloatImage& drawn;
  const ByteImage& photo;
  const ByteImage& mask;
  Vec3 gain;
  Vec3 background;
  FloatImage* gradient;
  float coverageWeight;
};

struct TileSums {
  float pixels = 0;
  float windows = 0;
  float l1 = 0;
  float squares = 0;
  float dissimilarity = 0;
  Vec3 gainGradient{0};
};

TileSums compareTile(const Comparison& images, int left, int top, TilePlanes& planes);

}  // namespace terrazzo::train
