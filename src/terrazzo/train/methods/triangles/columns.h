// The columns of a triangle splat in the LaneTable. A triangle is stored as an equilateral one that is rotated in its
// plane by a phase, scaled along x and y, and placed. That is nine numbers, like three free corners, but one learning
// rate then fits triangles of any size and shape.
#pragma once

#include "terrazzo/train/methods/splats/columns.h"

namespace terrazzo::train::triangle {

// A triangle has no thickness, so sigma takes the place of the third scale.
inline constexpr size_t kLogSigma = splat::kLogScale + 2;
inline constexpr int kSigmaStep = splat::kScaleStep + 2;

enum Column {
  kPhase = splat::kCommonColumns,  // its cosine and sine
  kPhaseMean = kPhase + 2,         // Adam's moments of the phase
  kPhaseSquare,

  kPeakWeight,  // its greatest blending weight since it last passed the pruning test
  // This tells in which views it has been larger than a pixel since then: 0 for none, the view's index plus 1 for one,
  // or kSeveralViews.
  kSeenBy,

  kSh,
};

inline constexpr float kSeveralViews = -1;

}  // namespace terrazzo::train::triangle
