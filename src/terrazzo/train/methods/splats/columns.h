// The columns that every splat has in its row of the LaneTable. Its kind's own columns follow, and then its SH by
// coefficient and channel. A change here needs a new checkpoint version.
#pragma once

#include "terrazzo/core/spherical_harmonics.h"

namespace terrazzo::train::splat {

// The parameters for which Adam keeps moments. Position and rotation are in the splat's own frame.
enum Direction {
  kPositionStep = 0,
  kScaleStep = 3,
  kRotationStep = 6,
  kOpacityStep = 9,
  kColorStep = 10,
  kDirections = 13
};

enum Column {
  kPosition = 0,
  kLogScale = 3,
  kRotation = 6,  // w, x, y, z, of unit length
  kLogit = 10,

  kMeans = 11,  // Adam's first moments, and then its second ones, by Direction
  kSquares = kMeans + kDirections,
  kMeanWeight = kSquares + kDirections,  // Adam's bias corrections
  kSquareWeight,

  kScore,        // the densification score, summed since the last round
  kLargestArea,  // the most pixels that it covered in one training view since then
  kBackdrop,     // 1 if it learns only its colour, or else 0
  kIdleSteps,    // since it last covered enough pixels to matter; kNeverShown until the first time, if it is to stay

  kCommonColumns,
};

inline constexpr float kNeverShown = -1e30F;  // no number of steps changes it

constexpr size_t columnCount(size_t firstSh, int shDegree) { return firstSh + 3 * shCoefficientCount(shDegree); }

}  // namespace terrazzo::train::splat
