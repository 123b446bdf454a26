// A truncated signed distance field (TSDF), stored only in the blocks of voxels near the surface, as in "Real-time 3D
// Reconstruction at Scale using Voxel Hashing".
#pragma once

#include <array>
#include <vector>

#include "terrazzo/geometry/cell_index.h"

namespace terrazzo {

// The voxel at (x, y, z) of the block at b stands for the point kSide b + (x, y, z), in voxels.
struct DistanceVolume {
  static constexpr int kSide = 8;
  static constexpr int kVoxels = kSide * kSide * kSide;

  // Weighted sums, each with its weight last.
  struct Block {
    std::array<Vec2, kVoxels> distances{};  // in voxels, negative inside; unknown without weight
    std::array<float, kVoxels> hidden{};    // the weight of the views that see a surface just in front of the voxel
    std::array<Vec4, kVoxels> colors{};     // from 0 to 255; only a reading close by gives weight
  };

  CellIndex index;
  std::vector<Block> blocks;  // by their numbers in the index

  static int numberOf(const Cell& voxel) { return (voxel.z * kSide + voxel.y) * kSide + voxel.x; }
  static Cell voxelOf(int number) { return {number % kSide, number / kSide % kSide, number / (kSide * kSide)}; }
};

}  // namespace terrazzo
