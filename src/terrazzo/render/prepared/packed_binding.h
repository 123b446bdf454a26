// Packs a binding's skinning weights for projection, in the same groups as its packed model.
#pragma once

#include "terrazzo/deform/binding.h"
#include "terrazzo/render/prepared/packed_splats.h"

namespace terrazzo {

// Neighbouring splats share proxy vertices. So a group lists each vertex once, as a term with a weight for every lane,
// and nothing is gathered lane by lane.
struct PackedBinding {
  static constexpr int kWholeWeight = 1 << 15;  // each lane's weights add up to exactly this

  // Sixteen groups, which are culled as one.
  struct Block {
    std::vector<uint32_t> firstTerm;  // each group's first term, and then the end of the last
    std::vector<uint32_t> vertices;   // each term's proxy vertex
    std::vector<ShortLanes> weights;  // each term's weight in each lane
    std::vector<uint32_t> allVertices;
    float reach = 0;  // the farthest that any splat extends from the weighted mean of its vertices
  };

  PackedBinding(const Binding& binding, const PackedSplats& packed);

  std::vector<Block> blocks;
  Buffer<Vec3Lanes> offsets;  // one per group; see Binding::offsetOf()
};

}  // namespace terrazzo
