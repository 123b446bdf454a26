#include "terrazzo/geometry/borders.h"

#include <algorithm>
#include <utility>

#include "terrazzo/geometry/disjoint_sets.h"
#include "terrazzo/model/vertex_fans.h"

namespace terrazzo {
namespace {

using IncidentFaces = std::span<const VertexFans::IncidentFace>;

// Whether the edge from the fan's vertex to `incident.next` has no face on its other side.
bool startsBorder(const VertexFans::IncidentFace& incident, IncidentFaces incidents) {
  return std::ranges::find(incidents, incident.next, &VertexFans::IncidentFace::previous) == incidents.end();
}

uint32_t addVertex(Mesh& mesh, const Vec3& position, uint32_t coloredLike) {
  mesh.positions.push_back(position);
  if (!mesh.colors.empty()) mesh.colors.push_back(mesh.colors[coloredLike]);
  return mesh.positions.size() - 1;
}

void capLoop(Mesh& mesh, std::span<const uint32_t> loop) {
  Vec3d sum(0);
  for (const uint32_t vertex : loop) sum += mesh.positions[vertex];
  const uint32_t middle = addVertex(mesh, sum / static_cast<double>(loop.size()), loop.front());
  for (size_t k = 0; k < loop.size(); ++k) mesh.triangles.emplace_back(loop[(k + 1) % loop.size()], loop[k], middle);
}

void splitVertex(Mesh& mesh, uint32_t vertex, IncidentFaces incidents) {
  constexpr float kNudge = 0.02F;  // of the way into the fan; a simplifier joins vertices that share a place
  DisjointSets fans(incidents.size());
  for (uint32_t first = 0; first < incidents.size(); ++first) {
    for (uint32_t second = 0; second < incidents.size(); ++second) {
      if (incidents[first].next == incidents[second].previous) fans.join(first, second);
    }
  }
  std::vector<uint32_t> owners(incidents.size(), vertex);
  for (uint32_t incident = 1; incident < incidents.size(); ++incident) {
    const auto [face, next, previous] = incidents[incident];
    if (fans.rootOf(incident) == incident) {
      const Vec3 inwards = (mesh.positions[next] + mesh.positions[previous]) / 2.0F;
      owners[incident] = addVertex(mesh, glm::mix(mesh.positions[vertex], inwards, kNudge), vertex);
    }
    Triangle& corners = mesh.triangles[face];
    corners = glm::mix(corners, Triangle(owners[fans.rootOf(incident)]), glm::equal(corners, Triangle(vertex)));
  }
}

}  // namespace

void fillSmallHoles(Mesh& mesh, size_t mostEdges) {
  constexpr uint32_t kNoBorder = ~0U;
  const VertexFans fans(mesh);
  std::vector<uint32_t> along(mesh.positions.size(), kNoBorder);
  for (uint32_t vertex = 0; vertex < along.size(); ++vertex) {
    for (const VertexFans::IncidentFace& incident : fans.about(vertex)) {
      if (startsBorder(incident, fans.about(vertex))) along[vertex] = incident.next;
    }
  }
  std::vector<uint32_t> loop;
  for (uint32_t start = 0; start < along.size(); ++start) {
    loop.clear();
    uint32_t vertex = start;
    for (; along[vertex] != kNoBorder; vertex = std::exchange(along[vertex], kNoBorder)) loop.push_back(vertex);
    if (vertex == start && !loop.empty() && loop.size() <= mostEdges) capLoop(mesh, loop);
  }
}

void separateBorders(Mesh& mesh) {
  const VertexFans fans(mesh);
  const size_t vertices = mesh.positions.size();
  for (uint32_t vertex = 0; vertex < vertices; ++vertex) {
    const IncidentFaces incidents = fans.about(vertex);
    const auto borders =
        std::ranges::count_if(incidents, [&](const auto& incident) { return startsBorder(incident, incidents); });
    if (borders > 1) splitVertex(mesh, vertex, incidents);
  }
}

}  // namespace terrazzo
