#pragma once

#include <memory>
#include <variant>

#include "terrazzo/model/model.h"
#include "terrazzo/render/cpu/packed_anchors.h"
#include "terrazzo/render/cpu/packed_mesh.h"
#include "terrazzo/render/cpu/packed_splats.h"

namespace terrazzo::cpu {

struct PackedModel {
  std::variant<PackedSplats, PackedMesh, PackedAnchors> kind;
  double nearPlane;  // see modelNearPlane()
};

// Packs a model once, however many instances and renderers draw it. Throws Error if it is invalid.
std::shared_ptr<const PackedModel> packedModel(const SharedModel& model);

}  // namespace terrazzo::cpu
