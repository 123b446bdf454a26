// Converts triangle splats in training into the mesh that is drawn once they are solid.
#pragma once

#include "terrazzo/model/mesh.h"
#include "terrazzo/render/prepared/packed_splats.h"

namespace terrazzo::cpu {

// Returns the packed triangles as an opaque mesh, in packed order and with their colours of SH degree 0.
Mesh solidMesh(const PackedSplats& packed);

}  // namespace terrazzo::cpu
