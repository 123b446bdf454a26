// Fills a bin's BinRays from the tables of a curved lens.
#include <cstring>

#include "terrazzo/render/cpu/blend/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/bin/bin_rays_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/bin_stages-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// Copies the rays of the block whose top-left pixel is (x, y).
TERRAZZO_LANEWISE void copyRays(const BinLens& tables, int x, int y, Vec3Lanes& rays) {
  for (int axis = 0; axis < 3; ++axis) {
#pragma GCC unroll 4
    for (int row = 0; row < kBlockSide; ++row) {
      std::memcpy(&rays[axis][row * kBlockSide], tables.ray(axis, x, y + row), kBlockSide * sizeof(float));
    }
  }
}

TERRAZZO_LANEWISE Floats lengthOf(const Floats3& a) { return sqrt(dot(a, a)); }

}  // namespace

void loadBinRays(Bin& bin) {
  constexpr float kFarthestSample = 0.38F;  // from its pixel's centre, along either axis
  const BinLens& tables = bin.draws->binLens;
  for (int block = 0; block < kBlocks; ++block) {
    const int column = block % kBlocksAcross;
    const int x = bin.canvas.pixels.left + column * kBlockSide;
    const int y = bin.canvas.pixels.top + block / kBlocksAcross * kBlockSide;
    BinRays::Block& rays = bin.rays.blocks[block];
    Vec3Lanes left, right, above, below;
    copyRays(tables, x, y, rays.center);
    copyRays(tables, x - 1, y, left);
    copyRays(tables, x + 1, y, right);
    copyRays(tables, x, y - 1, above);
    copyRays(tables, x, y + 1, below);
    store((Floats3(right) - left) * 0.5F, rays.steps[0]);
    store((Floats3(below) - above) * 0.5F, rays.steps[1]);

    BinRays::Row& row = bin.rays.rows[block / kBlocksAcross];
    Vec3 middle;
    for (int axis = 0; axis < 3; ++axis) {
      middle[axis] = row.middle[axis][column] = (*tables.ray(axis, x + 1, y + 1) + *tables.ray(axis, x + 2, y + 2)) / 2;
    }
    row.radius[column] = largest(lengthOf(Floats3(rays.center) - middle) +
                                 (lengthOf(rays.steps[0]) + lengthOf(rays.steps[1])) * kFarthestSample);
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
