// Fine-tunes a trimmed block among its neighbours. In training the block relied on its own splats outside its region,
// and the neighbours' splats there are not quite the same.
#pragma once

#include "terrazzo/blocks/block_run.h"
#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::blocks {

struct BlockSplats {
  Gaussians own;
  Gaussians backdrop;  // shared by all blocks
};

struct Polishing {
  Vec3d origin{0};                   // of the splats
  std::vector<Instance> neighbours;  // everything else that the block's views show; it is not trained
  // This is the untrimmed block with its exposure matched. Each photograph's gain is measured against it.
  Instance asTrained;
  int stepsPerView = 0;
};

// No splat is added or removed, and a backdrop learns only its colour. Throws FileError.
BlockSplats polished(BlockSplats given, const BlockRun& run, const Polishing& polishing,
                     const train::TrainingDevice& device, const ProgressListener& listener);

}  // namespace terrazzo::blocks
