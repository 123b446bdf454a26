#include "terrazzo/geometry/simplify.h"

#include <meshoptimizer.h>

#include "terrazzo/geometry/borders.h"
#include "terrazzo/geometry/pieces.h"
#include "terrazzo/model/vertex_fans.h"

namespace terrazzo {
namespace {

constexpr float kAnyError = std::numeric_limits<float>::max();

std::vector<Triangle> collapsedEdges(const Mesh& mesh, size_t faces) {
  std::vector<Triangle> kept(mesh.size());
  kept.resize(meshopt_simplify(&kept[0].x, &mesh.triangles[0].x, 3 * mesh.size(), &mesh.positions[0].x,
                               mesh.positions.size(), sizeof(Vec3), 3 * faces, kAnyError, 0, nullptr) /
              3);
  return kept;
}

// This is the fallback for when no edge can collapse without flipping a face or changing a border.
std::vector<Triangle> mergedNeighbours(const Mesh& mesh, size_t faces) {
  std::vector<Triangle> kept(mesh.size());
  kept.resize(meshopt_simplifySloppy(&kept[0].x, &mesh.triangles[0].x, 3 * mesh.size(), &mesh.positions[0].x,
                                     mesh.positions.size(), sizeof(Vec3), 3 * faces, kAnyError, nullptr) /
              3);
  return kept;
}

// Each vertex goes to the kept one that is the fewest edges away, and so never to the other side of a thin wall.
void gatherColors(Mesh& mesh, std::span<const Triangle> kept) {
  constexpr uint32_t kUnclaimed = ~0U;
  std::vector<uint32_t> owners(mesh.positions.size(), kUnclaimed);
  std::vector<uint32_t> queue;
  const auto claim = [&](uint32_t vertex, uint32_t owner) {
    if (owners[vertex] != kUnclaimed) return;
    owners[vertex] = owner;
    queue.push_back(vertex);
  };
  for (const Triangle& face : kept) {
    for (const uint32_t corner : {face.x, face.y, face.z}) claim(corner, corner);
  }
  const VertexFans fans(mesh);
  std::vector<float> counts(owners.size());
  for (size_t next = 0; next < queue.size(); ++next) {
    const uint32_t vertex = queue[next];
    const uint32_t owner = owners[vertex];
    mesh.colors[owner] += (mesh.colors[vertex] - mesh.colors[owner]) / ++counts[owner];
    for (const VertexFans::IncidentFace& incident : fans.about(vertex)) claim(incident.next, owner);
  }
}

// Returns false if that would leave no faces, or remove none.
bool keepOnly(Mesh& mesh, std::vector<Triangle> kept) {
  if (kept.empty() || kept.size() >= mesh.size()) return false;
  if (!mesh.colors.empty()) gatherColors(mesh, kept);
  mesh.triangles = std::move(kept);
  dropUnusedVertices(mesh);
  return true;
}

}  // namespace

Mesh simplified(Mesh mesh, size_t faces) {
  while (mesh.size() > faces) {
    separateBorders(mesh);  // meshoptimizer never removes a vertex where they touch
    std::vector<Triangle> kept = collapsedEdges(mesh, faces);
    // A closed surface goes from a few faces straight to none.
    for (size_t more = 2 * faces; kept.empty(); more *= 2) kept = collapsedEdges(mesh, std::min(more, mesh.size()));
    if (!keepOnly(mesh, std::move(kept)) && !keepOnly(mesh, mergedNeighbours(mesh, faces))) break;
  }
  return mesh;
}

}  // namespace terrazzo
