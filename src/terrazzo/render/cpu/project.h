// Each takes the visible groups from `begin` to `end`, and puts what is on the screen into `lists`.
#pragma once

#include "terrazzo/render/cpu/bins.h"
#include "terrazzo/render/cpu/draws.h"
#include "terrazzo/render/cpu/projected_splats.h"

namespace terrazzo::cpu {

// An entry's key is the bits of its depth.
void projectSplats(const Draws& draws, size_t begin, size_t end, ProjectedSplats& splats, BinLists& lists);

// An entry's key is its slot. It only bounds the triangles; each bin sets them up exactly.
void projectTriangles(const Draws& draws, size_t begin, size_t end, BinLists& lists);

// The same for a curved view.
void binTrianglesByCones(const Draws& draws, size_t begin, size_t end, BinLists& lists);

}  // namespace terrazzo::cpu
