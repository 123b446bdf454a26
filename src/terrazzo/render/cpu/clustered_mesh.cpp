#include "terrazzo/render/cpu/clustered_mesh.h"

#include "terrazzo/core/spatial_order.h"
#include "terrazzo/render/derived_cache.h"

namespace terrazzo::cpu {
namespace {

Mesh inClusters(const Mesh& given) {
  std::vector<Vec3> middles;
  middles.reserve(given.size());
  for (const Triangle& face : given.triangles)
    middles.push_back((given.positions[face.x] + given.positions[face.y] + given.positions[face.z]) / 3.0F);
  Mesh mesh{.positions = given.positions, .material = {.twoSided = true}};
  for (const uint32_t face : spatialOrder(middles, kLanes)) mesh.triangles.push_back(given.triangles[face]);
  return mesh;
}

}  // namespace

ClusteredMesh::ClusteredMesh(const Mesh& given) : mesh(inClusters(given)), packed(mesh) {}

std::shared_ptr<const ClusteredMesh> clusteredMesh(const SharedModel& model) {
  static DerivedCache<Model, ClusteredMesh> cache;
  return cache.get(model, [&] {
    validate(*model);
    return ClusteredMesh(std::get<Mesh>(*model));
  });
}

}  // namespace terrazzo::cpu
