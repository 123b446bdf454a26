// What every writer of models is given, and what it tells.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "terrazzo/core/axes.h"
#include "terrazzo/core/maths.h"
#include "terrazzo/core/progress.h"

namespace terrazzo {

// Each format takes what concerns it.
struct SaveOptions {
  int spzVersion = 4;  // 2 and 3 are larger and slower, but older programs read them
  Axes spzFrame;       // to turn the model into, from the frame of a PLY
  ProgressListener progress;
  Vec3d up{0, 1, 0};  // of the world; a format that declares +Y to be up is turned to match
};

// What a format could not hold.
struct Losses {
  std::vector<std::string> leftOut;  // one line each, without the file's name

  // How many values lay outside the format's range and were moved to its edge, by what they are: "position", "scale",
  // "color" or "sh". A count may be zero.
  std::map<std::string, size_t> clipped;
};

}  // namespace terrazzo
