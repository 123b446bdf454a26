#include "terrazzo/render/prepared/clustered_mesh.h"

#include "terrazzo/core/spatial_order.h"

namespace terrazzo {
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

std::shared_ptr<const ClusteredMesh> clusteredMesh(const SharedModel& model, DerivedCache& cache) {
  return cache.get<ClusteredMesh>(model, [&] {
    validate(*model);
    return ClusteredMesh(std::get<Mesh>(*model));
  });
}

}  // namespace terrazzo
