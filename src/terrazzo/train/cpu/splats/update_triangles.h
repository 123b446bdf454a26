// The optimizer's step on one group of triangles, and their packing for the renderer.
#pragma once

#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/prepared/packed_splats.h"
#include "terrazzo/train/methods/lane_table.h"
#include "terrazzo/train/methods/triangles/columns.h"
#include "terrazzo/train/methods/triangles/update_parameters.h"

namespace terrazzo::train::triangle {

// Updates the lanes that were visible, and packs the group again.
void update(const cpu::SplatGradient& gradient, const UpdateParameters& parameters, LaneTable& table,
            PackedSplats& packed);

// Packs one group, to the same bits that update() leaves.
void pack(const LaneTable& table, size_t group, PackedSplats& packed);

}  // namespace terrazzo::train::triangle
