// A few more steps for a trimmed block, among its neighbours. In training it leaned on splats beyond its region, and
// the neighbours' splats there are not quite the same.
#pragma once

#include "terrazzo/blocks/block_run.h"

namespace terrazzo::blocks {

struct BlockSplats {
  Gaussians own;
  Gaussians backdrop;  // which all blocks share
};

struct Polishing {
  Vec3d origin{0};                   // of the splats
  std::vector<Instance> neighbours;  // all else that its views show; these do not learn
  Instance asTrained;                // the whole run, levelled, which tells each photograph's exposure
  int stepsPerView = 0;
};

// No splat is added or removed, and a backdrop learns only its colour. Throws FileError.
BlockSplats polished(BlockSplats given, const BlockRun& run, const Polishing& polishing,
                     const ProgressListener& listener);

}  // namespace terrazzo::blocks
