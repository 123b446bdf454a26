// The ambient occlusion that some meshes cause around them, on a grid, after "Fast Precomputed Ambient Occlusion for
// Proximity Shadows".
#pragma once

#include <vector>

#include "terrazzo/render/light/mesh_groups.h"

namespace terrazzo {

struct OcclusionVolume {
  // A mesh is looked up this many cells along its normal, clear of its own.
  static constexpr double kNormalOffset = 1;

  // The meshes must have a box of some size.
  explicit OcclusionVolume(const MeshGroup& meshes);

  Vec3d origin;  // the centre of the first cell, in the world, whose axes the grid has
  double cellSize;
  glm::ivec3 size;
  // With x running fastest. The share of its ambient light that a surface loses is the dot product with (normal, 1).
  // The outermost cells are zero.
  std::vector<Vec4> cells;
};

}  // namespace terrazzo
