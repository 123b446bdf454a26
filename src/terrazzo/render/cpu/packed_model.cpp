#include "terrazzo/render/cpu/packed_model.h"

#include "terrazzo/render/derived_cache.h"
#include "terrazzo/render/near_plane.h"
#include "terrazzo/render/points.h"

namespace terrazzo::cpu {
namespace {

PackedSplats pack(const Splats auto& splats) { return PackedSplats(splats); }
PackedSplats pack(const PointCloud& cloud) { return PackedSplats(gaussiansOf(cloud)); }
PackedAnchors pack(const Anchors& anchors) { return PackedAnchors(anchors); }
PackedMesh pack(const Mesh& mesh) { return PackedMesh(mesh); }

}  // namespace

std::shared_ptr<const PackedModel> packedModel(const SharedModel& model) {
  static DerivedCache<Model, PackedModel> cache;
  return cache.get(model, [&] {
    validate(*model);
    return std::visit([&](const auto& kind) { return PackedModel{pack(kind), modelNearPlane(*model)}; }, *model);
  });
}

}  // namespace terrazzo::cpu
