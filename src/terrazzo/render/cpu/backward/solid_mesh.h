#pragma once

#include "terrazzo/model/mesh.h"
#include "terrazzo/render/prepared/packed_splats.h"

namespace terrazzo::cpu {

// Packed triangles as an opaque mesh, in their order and with their colours of degree 0.
Mesh solidMesh(const PackedSplats& packed);

}  // namespace terrazzo::cpu
