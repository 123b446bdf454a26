// Counts the primitives of a scene, and finds its bounds.
#pragma once

#include <map>
#include <set>
#include <string>

#include "terrazzo/scene/scene.h"

namespace terrazzo {

// What a scene holds. A model that is placed twice counts twice.
struct SceneSummary {
  size_t objects = 0;  // that have an asset
  size_t splats = 0;
  size_t triangleSplats = 0;
  size_t anchors = 0;
  size_t triangles = 0;
  size_t points = 0;
  size_t texels = 0;                      // of SH textures
  Box bounds;                             // of every splat's centre, vertex and point, in the world
  int shDegree = 0;                       // the highest
  bool antialiased = false;               // true if any splats are anti-aliased
  std::map<std::string, size_t> dropped;  // by reason, and once for each file
  std::set<std::string> unread;           // likewise
};

SceneSummary summarize(const Scene& scene);

}  // namespace terrazzo
