// The rays of one bin of a curved lens, for rasterizing triangles. They vary linearly within a pixel.
#pragma once

#include "terrazzo/render/cpu/bin/bins.h"

namespace terrazzo::cpu {

struct BinRays {
  struct Block {
    Vec3Lanes center;
    std::array<Vec3Lanes, 2> steps;  // to the next pixel across, and down
  };

  // A bounding sphere of the ray directions of each block in a row.
  struct Row {
    Vec3Lanes middle;
    FloatLanes radius;
  };

  std::array<Block, kBlocks> blocks;
  std::array<Row, kBlocksDown> rows;
};

}  // namespace terrazzo::cpu
