// A binding as the projection reads it, in the groups of its packed model.
#pragma once

#include "terrazzo/deform/binding.h"
#include "terrazzo/render/prepared/packed_splats.h"

namespace terrazzo {

// Neighbours share their vertices. So a group lists each of them once, as a term with a weight for every lane, and
// nothing is gathered lane by lane.
struct PackedBinding {
  static constexpr int kWholeWeight = 1 << 15;  // what the weights of a lane add up to, exactly

  // Sixteen groups, which are culled as one.
  struct Block {
    std::vector<uint32_t> firstTerm;  // of each group, and then the end
    std::vector<uint32_t> vertices;   // of each term
    std::vector<ShortLanes> weights;  // likewise
    std::vector<uint32_t> allVertices;
    float reach = 0;  // of any splat, from the mean of its points
  };

  PackedBinding(const Binding& binding, const PackedSplats& packed);

  std::vector<Block> blocks;
  Buffer<Vec3Lanes> offsets;  // a group; see Binding::offsetOf()
};

}  // namespace terrazzo
