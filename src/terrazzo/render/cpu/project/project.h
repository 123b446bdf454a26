// Projection and tile binning. Each function takes the visible groups from `begin` to `end`, and adds the primitives
// that are on the screen to `lists`. It returns how many of them it found to be occluded.
#pragma once

#include "terrazzo/render/cpu/bin/bins.h"
#include "terrazzo/render/cpu/draws.h"
#include "terrazzo/render/cpu/project/projected_splats.h"

namespace terrazzo::cpu {

// Writes each splat's record to `splats`. An entry's key is the bits of its depth.
size_t projectSplats(const Draws& draws, size_t begin, size_t end, ProjectedSplats& splats, BinLists& lists);

// Only bounds the triangles, since each bin sets them up exactly. An entry's key is its slot. The depth pass sets
// `toHide`.
size_t projectTriangles(const Draws& draws, size_t begin, size_t end, bool toHide, BinLists& lists);

// Does the same for a curved view, without occlusion culling of single triangles.
void binTrianglesByCones(const Draws& draws, size_t begin, size_t end, BinLists& lists);

inline size_t binTriangles(const Draws& draws, size_t begin, size_t end, bool toHide, BinLists& lists) {
  if (!draws.view.curved) return projectTriangles(draws, begin, end, toHide, lists);
  if (toHide || !draws.view.onlyHidden) binTrianglesByCones(draws, begin, end, lists);
  return 0;
}

}  // namespace terrazzo::cpu
