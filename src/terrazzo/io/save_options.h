// What every writer of models is given, and what it tells.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "terrazzo/core/progress.h"

namespace terrazzo {

// Each format takes what concerns it.
struct SaveOptions {
  ProgressListener progress;
};

// What a format could not hold.
struct Losses {
  std::vector<std::string> leftOut;  // one line each, without the file's name

  // How many values lay outside the format's range and were moved to its edge, by what they are: "position", "scale",
  // "color" or "sh". A count may be zero.
  std::map<std::string, size_t> clipped;
};

}  // namespace terrazzo
