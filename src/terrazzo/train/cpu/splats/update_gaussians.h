// The optimizer's step on one group of Gaussians, and their packing for the renderer.
#pragma once

#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/prepared/packed_splats.h"
#include "terrazzo/train/methods/gaussians/columns.h"
#include "terrazzo/train/methods/lane_table.h"
#include "terrazzo/train/methods/splats/rates.h"

namespace terrazzo::train::gaussian {

// Updates the lanes that were visible, and packs the group again.
void update(const cpu::SplatGradient& gradient, const splat::Rates& rates, LaneTable& table, PackedSplats& packed);

// Packs one group, to the same bits that update() leaves.
void pack(const LaneTable& table, size_t group, PackedSplats& packed);

}  // namespace terrazzo::train::gaussian
