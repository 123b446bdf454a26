#pragma once

#include "terrazzo/render/gpu/vulkan/memory.h"

namespace terrazzo::gpu {

// The lists whose length only the device learns.
enum class List { Splats, Entries, Tiles, Fragments, KeptEntries, Other };

// How the splats get their exact order. Each gives the same result when it succeeds, and the device reports when the
// next one is needed.
enum class DepthSort {
  Coarse,  // three passes over the frame's range of depths; short runs of near depths are then settled one by one
  Exact,   // four passes; short runs of equal depths are settled by rank
  Ranked,  // four passes by rank, and four by depth
};

// A rasterizer's working memory. Its passes run one after the other, so they all use the same.
struct Workspace {
  std::array<size_t, 4> capacities{1 << 16, 1 << 18, 1 << 14, 1 << 18};  // of each List that can overflow
  DepthSort sort = DepthSort::Coarse;
  int submissionsOfSlowerSort = 0;  // that are left, unless one needs it again

  size_t& capacityOf(List list) { return capacities[static_cast<size_t>(list)]; }

  Memory visibleTriangles;  // their groups, as in the next two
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
  Memory boxes;
  Memory ranks;
  std::array<Memory, 2> keys;  // of splats, and then of entries
  Memory histograms;
  Memory order;
  Memory offsets;
  Memory firsts;
  Memory zeros;
  Memory layers;
};

}  // namespace terrazzo::gpu
