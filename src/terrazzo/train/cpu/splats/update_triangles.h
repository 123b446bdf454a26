// The optimizer's step on one group of triangles, and their packing for the renderer.
#pragma once

#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/prepared/packed_splats.h"
#include "terrazzo/train/methods/lane_table.h"
#include "terrazzo/train/methods/triangles/columns.h"
#include "terrazzo/train/methods/triangles/update_parameters.h"

namespace terrazzo::train::triangle {

// Only the lanes that showed learn. The group is packed again.
void update(const cpu::SplatGradient& gradient, const UpdateParameters& parameters, LaneTable& table,
            PackedSplats& packed);

// Gives the same bits as update() leaves.
void pack(const LaneTable& table, size_t group, PackedSplats& packed);

}  // namespace terrazzo::train::triangle
