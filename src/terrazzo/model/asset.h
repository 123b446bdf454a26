#pragma once

#include <map>
#include <string>
#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

// What one model file holds.
struct Asset {
  struct Part {
    std::string name;
    SharedModel model;  // parts may share one
    Mat4d assetFromModel{1};
  };

  std::string format;  // the name of the format that it was read from
  std::vector<Part> parts;
  Vec3d up{0, 1, 0};                      // by the file's word or the format's custom; only automatic cameras use it
  std::map<std::string, size_t> dropped;  // how many primitives were left out, by reason
  std::vector<std::string> warnings;      // one line each, without the file's name
};

}  // namespace terrazzo
