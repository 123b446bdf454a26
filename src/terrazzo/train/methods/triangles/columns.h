// A triangle is a regular one, turned in its plane by a phase, stretched along x and y, and placed. That is nine
// numbers, like three free corners, but steps in them fit a triangle of any size and shape.
#pragma once

#include "terrazzo/train/methods/splats/columns.h"

namespace terrazzo::train::triangle {

// It has no thickness, so sigma takes the place of the third scale.
inline constexpr size_t kLogSigma = splat::kLogScale + 2;
inline constexpr int kSigmaStep = splat::kScaleStep + 2;

enum Column {
  kPhase = splat::kCommonColumns,  // its cosine and sine
  kPhaseMean = kPhase + 2,         // Adam's
  kPhaseSquare,

  kPeakWeight,  // since it last proved its use: its greatest blending weight
  kSeenBy,      // likewise: 0, or the one view in which it was larger than a pixel, counted from 1, or kSeveralViews

  kSh,
};

inline constexpr float kSeveralViews = -1;

}  // namespace terrazzo::train::triangle
