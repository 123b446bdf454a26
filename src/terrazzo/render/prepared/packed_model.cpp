#include "terrazzo/render/prepared/packed_model.h"

#include "terrazzo/render/prepared/near_plane.h"
#include "terrazzo/render/prepared/points.h"

namespace terrazzo {
namespace {

PackedSplats pack(const Splats auto& splats) { return PackedSplats(splats); }
PackedSplats pack(const PointCloud& cloud) { return PackedSplats(gaussiansOf(cloud)); }
PackedAnchors pack(const Anchors& anchors) { return PackedAnchors(anchors); }
PackedMesh pack(const Mesh& mesh) { return PackedMesh(mesh); }

}  // namespace

PackedModel packModel(const Model& model) {
  validate(model);
  return std::visit([&](const auto& kind) { return PackedModel{pack(kind), modelNearPlane(model)}; }, model);
}

std::shared_ptr<const PackedModel> packedModel(const SharedModel& model, DerivedCache& cache) {
  return cache.get<PackedModel>(model, [&] {
    PackedModel packed = packModel(*model);
    if (auto* mesh = std::get_if<PackedMesh>(&packed.kind))
      mesh->mips = MaterialMips(std::get<Mesh>(*model).material, cache);
    return packed;
  });
}

}  // namespace terrazzo
