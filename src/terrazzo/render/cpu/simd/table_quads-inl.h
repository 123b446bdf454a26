// Reads quads from a table, at a place for each lane or at one place for all. Neighbouring pixels often share their
// place in a coarse table, and that is much quicker to read.
#if defined(TERRAZZO_TABLE_QUADS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_TABLE_QUADS_INL_H
#undef TERRAZZO_TABLE_QUADS_INL_H
#else
#define TERRAZZO_TABLE_QUADS_INL_H
#endif

#include "terrazzo/render/cpu/simd/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// Indices and offsets count floats. Every lane's index must lie in the table.
TERRAZZO_LANEWISE Quads quadsAt(const void* table, const IntLanes& indices, int offset = 0) {
  const float* first = static_cast<const float*>(table) + offset;
  const float* lanes[kLanes];
#pragma GCC unroll 16
  for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = first + indices[lane];
  return loadQuads(lanes, 0);
}

// This table must hold floats.
TERRAZZO_LANEWISE Quads quadsAt(const void* table, int32_t index, int offset = 0) {
  const float* quad = static_cast<const float*>(table) + index + offset;
  return {{quad[0], quad[1], quad[2], quad[3]}};
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
