// Morph targets and linear blend skinning, as glTF defines them.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

// A mesh or point cloud, and the ways in which its vertices can move.
struct Deformable {
  struct Offset {
    uint32_t vertex;
    Vec3 by;
  };
  // Most targets move a small part of a mesh, so each lists only the vertices that it moves, in ascending order.
  struct MorphTarget {
    std::vector<Offset> positions;
    std::vector<Offset> normals;
  };
  struct Influence {
    uint32_t joint;
    float weight;
  };

  SharedModel bind;
  std::vector<MorphTarget> targets;
  std::vector<Influence> influences;  // empty, or equally many per vertex; weights sum to 1 or are all 0
};

// Applies the morph targets, and then the skin. Targets past the end of `morphWeights` have weight 0. `modelFromBind`
// has a matrix for each joint. The result shares the textures of the bind model.
Model deformed(const Deformable& deformable, std::span<const double> morphWeights,
               std::span<const Mat4d> modelFromBind);

}  // namespace terrazzo
