// The push constants and features of the benchmarks' own kernels. This file is both C++ and GLSL.
#ifndef TERRAZZO_BENCHMARKS_GPU_LAYOUT_H
#define TERRAZZO_BENCHMARKS_GPU_LAYOUT_H

#include "terrazzo/render/gpu/layout/types.h"

#ifdef __cplusplus
#include <span>
#include <string_view>

namespace terrazzo::gpu {
// The build generates this from the shaders of this folder.
std::span<const uint32_t> benchmarkSpirvOf(std::string_view name);
}  // namespace terrazzo::gpu
#endif

TERRAZZO_BEGIN_LAYOUT

// peak.comp takes one of these tasks in place of a pass's features.
const uint kPeakIdles = 0;
const uint kPeakWritesNoise = 1;
const uint kPeakReads = 2;
const uint kPeakComputes = 3;
const uint kAllPeakTasks = 3;

// A thread loads this many uvec4s, or takes this many floats through this many multiply-adds each.
const uint kPeakLoads = 8;
const uint kPeakChains = 16;
const uint kPeakTurns = 256;

struct PeakCall {
  Uvec4s memory;
  float factor;  // the compiler must not know these two
  float term;
  uint threads;  // a multiple of the workgroup's
  uint unused;
};

// With this feature, count_walk.comp takes the blocks of the backward pass.
const uint kWalksBackward = 1U << 31;

struct WalkCounts {
  uint tests;    // of a splat against a block
  uint pairs;    // of a block and a splat that it blends
  uint blended;  // splats with any weight in any pixel
  uint unused;
};
TERRAZZO_POINTER(WalkCountsPointer, WalkCounts);

struct WalkCall {
  Uvec2s entries;
  WalkCountsPointer counts;
  Uints isBlended;  // for each slot; it starts at zero
};

TERRAZZO_END_LAYOUT

#endif
