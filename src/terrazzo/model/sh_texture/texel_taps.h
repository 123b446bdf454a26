// The reference filter for SH textures, in doubles: which texels a sample reads, with their weights. The cpu back end
// is tested against it.
#pragma once

#include "terrazzo/model/sh_texture/texel_layout.h"

namespace terrazzo {

// Heckbert's elliptical weighted average takes over where a pixel spans more texels than this, in any direction.
inline constexpr float kEwaFrom = 2;

// Its Gaussian has the variance of a pixel's square and that of a bilinear tent, and is truncated at 2 sigma.
inline constexpr float kEwaPixelVariance = 1.0F / 12;
inline constexpr float kEwaTexelVariance = 1.0F / 6;
inline constexpr float kEwaSquaredRadius = 4;
inline constexpr float kEwaRimWeight = 0.13533528F;  // exp(-2), which is taken off so that it ends at zero

// The filter reads this many steps to each side. Past kEwaTexelsPerStep texels per pixel, the steps grow by whole
// texels.
inline constexpr int kEwaReach = 2;
inline constexpr float kEwaTexelsPerStep = 4;

struct TexelTap {
  uint32_t texel;
  double weight;
};

// Fills `taps`, whose weights add up to 1. `place` is in grid coordinates. `across` and `down` are its screen-space
// derivatives; zero gives no filtering.
void findTexelTaps(const TexelLayout& layout, size_t face, Vec2d place, const Vec2d& across, const Vec2d& down,
                   std::vector<TexelTap>& taps);

}  // namespace terrazzo
