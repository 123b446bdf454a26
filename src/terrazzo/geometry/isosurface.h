// Nielson's "Dual Marching Cubes": a vertex for each sheet of the surface in a cell, and a quad about each edge of the
// grid that it crosses. Unlike the primal method it makes no slivers.
#pragma once

#include "terrazzo/geometry/distance_volume.h"
#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Extracts the zero level set wherever it has a colour. Positions are in voxels. Front faces point toward positive
// distances.
Mesh extractIsosurface(const DistanceVolume& volume);

}  // namespace terrazzo
