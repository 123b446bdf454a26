// What every splat has in its row of the table. Its kind's own columns follow, and then its SH by coefficient and
// channel. A change here is a new version of the checkpoint.
#pragma once

#include "terrazzo/core/spherical_harmonics.h"

namespace terrazzo::train::splat {

// What Adam steps along. Position and turn are in the splat's own frame.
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

  kMeans = 11,  // Adam's, by Direction
  kSquares = kMeans + kDirections,
  kMeanWeight = kSquares + kDirections,  // what the weights in those sum to, which corrects their bias
  kSquareWeight,

  kScore,        // since the last growth: how much it would gain from being two
  kLargestArea,  // likewise: the most pixels that it showed in one view
  kBackdrop,     // 1 if it learns only its colour, or else 0
  kIdleSteps,    // since it last showed enough to matter

  kCommonColumns,
};

constexpr size_t columnCount(size_t firstSh, int shDegree) { return firstSh + 3 * shCoefficientCount(shDegree); }

}  // namespace terrazzo::train::splat
