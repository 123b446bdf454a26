// The contents of a model file: its models, where they are placed, and its animation clips.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

struct Rig;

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
  Vec3d up{0, 1, 0};                      // as the file or its format defines it; only automatic cameras use it
  std::map<std::string, size_t> dropped;  // how many primitives were left out, by reason
  std::vector<std::string> warnings;      // one line each, without the file's name
  std::vector<std::string> unread;        // what else the file holds, such as "vertex 'intensity'"
  std::vector<Clip> clips;
  std::shared_ptr<const Rig> rig;  // plays the clips; null without any

  // Returns the parts that are visible `time` seconds into a clip. The time is clamped to the clip; use repeatedTime()
  // to loop. A rigid part keeps its model, and a deformed one gets a new one. Thread-safe. Throws Error for an unknown
  // clip.
  std::vector<Part> partsAt(size_t clip, double time) const;
};

// Joins the geometry of the meshes and point clouds among `parts`. The vertices keep their order.
Mesh joinedParts(std::span<const Asset::Part> parts, const Mat4d& newFromAsset);

}  // namespace terrazzo
