// Packs a model of any kind into the form that the fast back ends draw.
#pragma once

#include <memory>
#include <variant>

#include "terrazzo/model/model.h"
#include "terrazzo/render/prepared/packed_anchors.h"
#include "terrazzo/render/prepared/packed_mesh.h"
#include "terrazzo/render/prepared/packed_splats.h"

namespace terrazzo {

struct PackedModel {
  std::variant<PackedSplats, PackedMesh, PackedAnchors> kind;
  double nearPlane;  // see modelNearPlane()
};

// Packs a model, but not a mesh's textures. Throws Error if the model is invalid.
PackedModel packModel(const Model& model);

// Packs a model with its textures once, however many instances and renderers draw it.
std::shared_ptr<const PackedModel> packedModel(const SharedModel& model, DerivedCache& cache);

}  // namespace terrazzo
