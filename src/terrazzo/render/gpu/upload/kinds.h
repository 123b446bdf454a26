// Uploads each kind of model. On entry, `model.groups` is set and `arrays` already holds the groups' bounding spheres.
#pragma once

#include "terrazzo/render/gpu/upload/resident.h"
#include "terrazzo/render/prepared/packed_model.h"

namespace terrazzo::gpu {

void uploadSplats(const PackedSplats& packed, Arrays& arrays, Gpu& gpu, ResidentModel& model);
void uploadAnchors(const PackedAnchors& packed, Arrays& arrays, Gpu& gpu, ResidentModel& model);
void uploadMesh(const Mesh& mesh, const PackedMesh& packed, Arrays& arrays, Gpu& gpu, DerivedCache& cache,
                ResidentModel& model);

ResidentBinding uploadBinding(const Binding& binding, const PackedSplats& packed, Gpu& gpu);

}  // namespace terrazzo::gpu
