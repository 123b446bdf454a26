#pragma once

#include "terrazzo/render/cpu/bin/bins.h"

namespace terrazzo::cpu {

// The rays of one bin of a curved picture. Within a pixel they are taken to change evenly.
struct BinRays {
  struct Block {
    Vec3Lanes center;
    std::array<Vec3Lanes, 2> steps;  // to the next pixel across, and down
  };

  // A ball around the rays of each block of a row.
  struct Row {
    Vec3Lanes middle;
    FloatLanes radius;
  };

  std::array<Block, kBlocks> blocks;
  std::array<Row, kBlocksDown> rows;
};

}  // namespace terrazzo::cpu
