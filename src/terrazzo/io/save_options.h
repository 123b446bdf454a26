// The options that every writer of models takes, and its report of what was lost.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "terrazzo/core/axes.h"
#include "terrazzo/core/maths.h"
#include "terrazzo/core/progress.h"

namespace terrazzo {

// A format ignores the options that do not apply to it.
struct SaveOptions {
  int spzVersion = 4;  // 2 and 3 are larger and slower, but older programs read them
  Axes spzFrame;       // the axes to convert the model to, from those of a PLY
  ProgressListener progress;
  Vec3d up{0, 1, 0};                // the world's up; the model is rotated if its format declares +Y to be up
  std::optional<Vec3d> recordedUp;  // written into the header of a PLY of Gaussians, which is not rotated
};

// What a format could not hold.
struct Losses {
  std::vector<std::string> leftOut;  // one line each, without the file's name

  // Counts the values that were clamped to the format's range, under the keys "position", "scale", "color" and "sh". A
  // count may be zero.
  std::map<std::string, size_t> clipped;
};

}  // namespace terrazzo
