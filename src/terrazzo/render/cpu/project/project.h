// Each takes the visible groups from `begin` to `end`, and puts what is on the screen into `lists`. It returns
// how many of those it found to be hidden.
#pragma once

#include "terrazzo/render/cpu/bin/bins.h"
#include "terrazzo/render/cpu/draws.h"
#include "terrazzo/render/cpu/project/projected_splats.h"

namespace terrazzo::cpu {

// An entry's key is the bits of its depth.
size_t projectSplats(const Draws& draws, size_t begin, size_t end, ProjectedSplats& splats, BinLists& lists);

// An entry's key is its slot. It only bounds the triangles; each bin sets them up exactly.
// `toHide` is for the depth pass.
size_t projectTriangles(const Draws& draws, size_t begin, size_t end, bool toHide, BinLists& lists);

// The same for a curved view, in which no single triangle counts as hidden.
void binTrianglesByCones(const Draws& draws, size_t begin, size_t end, BinLists& lists);

inline size_t binTriangles(const Draws& draws, size_t begin, size_t end, bool toHide, BinLists& lists) {
  if (!draws.view.curved) return projectTriangles(draws, begin, end, toHide, lists);
  if (toHide || !draws.view.onlyHidden) binTrianglesByCones(draws, begin, end, lists);
  return 0;
}

}  // namespace terrazzo::cpu
