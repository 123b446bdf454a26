#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

struct Rig;

// What one model file holds.
struct Asset {
  struct Part {
    std::string name;
    SharedModel model;  // parts may share one
    Mat4d assetFromModel{1};
  };

  // An animation.
  struct Clip {
    std::string name;     // may be empty
    double duration = 0;  // seconds
  };

  std::string format;                     // the name of the format that it was read from
  std::vector<Part> parts;                // at rest
  Vec3d up{0, 1, 0};                      // by the file's word or the format's custom; only automatic cameras use it
  std::map<std::string, size_t> dropped;  // how many primitives were left out, by reason
  std::vector<std::string> warnings;      // one line each, without the file's name
  std::vector<std::string> unread;        // what else the file holds, such as "vertex 'intensity'"
  std::vector<Clip> clips;
  std::shared_ptr<const Rig> rig;  // plays the clips; null without any

  // The parts that are visible `time` seconds into a clip. Its ends hold; repeatedTime() makes it loop. A rigid part
  // keeps its model, and a deformed one gets a new one. Safe from several threads. Throws Error for an unknown clip.
  std::vector<Part> partsAt(size_t clip, double time) const;
};

// The shape of the meshes and point clouds among `parts`, with their vertices in order.
Mesh joinedParts(std::span<const Asset::Part> parts, const Mat4d& newFromAsset);

}  // namespace terrazzo
