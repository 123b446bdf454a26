#include "terrazzo/render/light/mesh_groups.h"

#include <algorithm>
#include <map>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/finite.h"

namespace terrazzo {
namespace {

void join(const MeshGroup& other, MeshGroup& group) {
  group.instances.insert(group.instances.end(), other.instances.begin(), other.instances.end());
  group.box.add(other.box.min);
  group.box.add(other.box.max);
}

// Farthest-point sampling picks the groups that stay, and every other joins the nearest of them.
std::vector<MeshGroup> clustered(const std::vector<MeshGroup>& groups, size_t count) {
  std::vector<double> distances(groups.size(), kInfinity);
  std::vector<size_t> owners(groups.size());
  for (size_t cluster = 0; cluster < count; ++cluster) {
    const Vec3d center = groups[std::ranges::max_element(distances) - distances.begin()].box.center();
    for (size_t i = 0; i < groups.size(); ++i) {
      const double distance = glm::distance(groups[i].box.center(), center);
      if (distance >= distances[i]) continue;
      distances[i] = distance;
      owners[i] = cluster;
    }
  }
  std::vector<MeshGroup> clusters(count);
  for (size_t i = 0; i < groups.size(); ++i) join(groups[i], clusters[owners[i]]);
  std::erase_if(clusters, [](const MeshGroup& cluster) { return cluster.instances.empty(); });
  return clusters;
}

}  // namespace

Box boxOfMesh(const SharedModel& mesh, DerivedCache& cache) {
  return *cache.get<Box>(mesh, [&] {
    validate(*mesh);
    Box box;
    for (const Vec3& position : std::get<Mesh>(*mesh).positions) {
      if (isFinite(position)) box.add(position);
    }
    return box;
  });
}

Box worldBoxOf(const Instance& mesh, DerivedCache& cache) {
  const Box box = boxOfMesh(mesh.model, cache);
  return box.empty() ? box : boxAround(cornersOf(box), mesh.worldFromModel);
}

bool isLitMesh(const Instance& instance) {
  const Mesh* mesh = std::get_if<Mesh>(instance.model.get());
  return mesh != nullptr && mesh->material.shading == Shading::Lit;
}

bool castsShadows(const Instance& instance, bool onlyLit) {
  const Mesh* mesh = std::get_if<Mesh>(instance.model.get());
  return mesh != nullptr && instance.opacity > 0 && !mesh->material.edgesOnly && (!onlyLit || isLitMesh(instance));
}

std::vector<MeshGroup> groupMeshes(std::span<const Instance> instances, bool onlyLit, size_t most,
                                   DerivedCache& cache) {
  std::vector<MeshGroup> groups;
  std::map<uint32_t, size_t> indices;
  for (const Instance& instance : instances) {
    if (!castsShadows(instance, onlyLit)) continue;
    const Box box = worldBoxOf(instance, cache);
    if (box.empty()) continue;
    const auto [entry, isNew] = indices.try_emplace(instance.id, groups.size());
    join({{instance}, box}, isNew ? groups.emplace_back() : groups[entry->second]);
  }
  return groups.size() > most ? clustered(groups, most) : groups;
}

}  // namespace terrazzo
