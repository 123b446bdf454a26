// The GPU buffers that a rasterizer reuses from pass to pass, and their capacities.
#pragma once

#include "terrazzo/render/gpu/vulkan/memory.h"

namespace terrazzo::gpu {

// The lists whose lengths are computed on the device.
enum class List { Splats, Entries, Tiles, Fragments, KeptEntries, Other };

// The variants of the depth sort, fastest first. Each gives the same exact order when it succeeds, and the device
// reports when the next one is needed.
enum class DepthSort {
  Coarse,  // three radix passes over the frame's depth range; short runs of close depths are then sorted by comparison
  Exact,   // four passes; short runs of equal depths are then sorted by rank
  Ranked,  // four passes by rank, and four by depth
};

// A rasterizer's working memory. Its passes run one after the other, so they all share it.
struct Workspace {
  std::array<size_t, 4> capacities{1 << 16, 1 << 18, 1 << 14, 1 << 18};  // of each List that can overflow
  DepthSort sort = DepthSort::Coarse;
  int submissionsOfSlowerSort = 0;  // how many more submissions keep a slower sort, unless one needs it again

  size_t& capacityOf(List list) { return capacities[static_cast<size_t>(list)]; }

  Memory visibleTriangles;  // these three list visible groups
  Memory visibleSplats;
  Memory visibleAnchors;
  Memory pyramids;
  Memory occluderDepths;
  Memory tiles;
  Memory samples;
  Memory fragments;
  Memory fragmentSurfaces;
  Memory records;
  Memory windows;
  Memory splatSurfaces;
  Memory splatPlanes;
  Memory splatRanges;
  Memory boxes;
  Memory ranks;
  std::array<Memory, 2> keys;  // of splats, and then of entries
  Memory histograms;
  Memory order;
  Memory offsets;
  Memory firsts;
  Memory zeros;
  Memory layers;
  Memory sums;  // of the backward pass
};

}  // namespace terrazzo::gpu
