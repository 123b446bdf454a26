#include "terrazzo/geometry/borders.h"

#include <algorithm>
#include <utility>

#include "terrazzo/geometry/disjoint_sets.h"
#include "terrazzo/geometry/pieces.h"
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

// Groups a vertex's faces into fans. follows(a, b) says whether b lies across the edge by which a leaves the vertex.
template <class Follows>
DisjointSets fansAmong(IncidentFaces incidents, Follows follows) {
  DisjointSets fans(incidents.size());
  for (uint32_t first = 0; first < incidents.size(); ++first) {
    for (uint32_t second = 0; second < incidents.size(); ++second) {
      if (follows(incidents[first], incidents[second])) fans.join(first, second);
    }
  }
  return fans;
}

void splitVertex(Mesh& mesh, uint32_t vertex, IncidentFaces incidents, DisjointSets fans) {
  constexpr float kNudge = 0.02F;  // of the way into the fan; a simplifier joins vertices that share a place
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

// Removes pairs of faces that lie back to back on the same three vertices, unless nothing else is there.
void dropFins(Mesh& mesh) {
  const VertexFans fans(mesh);
  std::vector<bool> isFin(mesh.size());
  std::vector<Triangle> kept;
  for (uint32_t face = 0; face < mesh.size(); ++face) {
    const Triangle& corners = mesh.triangles[face];
    for (const VertexFans::IncidentFace& other : fans.about(corners.x)) {
      if (other.next == corners.z && other.previous == corners.y && !isFin[face] && !isFin[other.face])
        isFin[face] = isFin[other.face] = true;
    }
    if (!isFin[face]) kept.push_back(corners);
  }
  if (!kept.empty()) mesh.triangles = std::move(kept);
}

// Gives each half-edge at most one twin, so that an edge of more than two faces can come apart.
class TwinEdges {
 public:
  TwinEdges(const Mesh& mesh, const VertexFans& fans)
      : faces_(mesh.triangles), fans_(fans), twins_(3 * mesh.size(), kNoTwin) {
    for (uint32_t vertex = 0; vertex < mesh.positions.size(); ++vertex) pairAbout(vertex);
    for (uint32_t vertex = 0; vertex < mesh.positions.size(); ++vertex) untangleAbout(vertex);
  }

  DisjointSets fansAbout(uint32_t vertex) const {
    return fansAmong(fans_.about(vertex), [&](const auto& first, const auto& second) {
      return first.next == second.previous && twins_[leaving(first.face, vertex)] / 3 == second.face;
    });
  }

 private:
  static constexpr uint32_t kNoTwin = ~0U;

  uint32_t leaving(uint32_t face, uint32_t vertex) const {
    return 3 * face + (faces_[face].y == vertex ? 1 : 0) + (faces_[face].z == vertex ? 2 : 0);
  }

  void link(uint32_t edge, uint32_t twin) {
    twins_[edge] = twin;
    if (twin != kNoTwin) twins_[twin] = edge;
  }

  void pairAbout(uint32_t vertex) {
    for (const VertexFans::IncidentFace& first : fans_.about(vertex)) {
      for (const VertexFans::IncidentFace& second : fans_.about(vertex)) {
        if (first.next != second.previous) continue;
        const uint32_t edge = leaving(first.face, vertex);
        const uint32_t twin = leaving(second.face, first.next);
        if (twins_[edge] == kNoTwin && twins_[twin] == kNoTwin) link(edge, twin);
      }
    }
  }

  bool shareFan(uint32_t vertex, uint32_t firstFace, uint32_t secondFace) const {
    const IncidentFaces incidents = fans_.about(vertex);
    DisjointSets fans = fansAbout(vertex);
    const auto fanOf = [&](uint32_t face) {
      return fans.rootOf(std::ranges::find(incidents, face, &VertexFans::IncidentFace::face) - incidents.begin());
    };
    return fanOf(firstFace) == fanOf(secondFace);
  }

  // Two edges that share a fan at both ends would stay one. Swapping their twins splits both of those fans.
  void untangleAbout(uint32_t vertex) {
    for (const VertexFans::IncidentFace& first : fans_.about(vertex)) {
      for (const VertexFans::IncidentFace& second : fans_.about(vertex)) {
        if (first.next != second.next || first.face >= second.face) continue;
        if (!shareFan(vertex, first.face, second.face) || !shareFan(first.next, first.face, second.face)) continue;
        const uint32_t firstTwin = twins_[leaving(first.face, vertex)];
        link(leaving(first.face, vertex), twins_[leaving(second.face, vertex)]);
        link(leaving(second.face, vertex), firstTwin);
      }
    }
  }

  std::vector<Triangle> faces_;
  const VertexFans& fans_;
  std::vector<uint32_t> twins_;
};

}  // namespace

std::vector<BorderLoop> borderLoops(const Mesh& mesh) {
  constexpr uint32_t kNoBorder = ~0U;
  const VertexFans fans(mesh);
  std::vector<uint32_t> along(mesh.positions.size(), kNoBorder);
  for (uint32_t vertex = 0; vertex < along.size(); ++vertex) {
    for (const VertexFans::IncidentFace& incident : fans.about(vertex)) {
      if (startsBorder(incident, fans.about(vertex))) along[vertex] = incident.next;
    }
  }
  std::vector<BorderLoop> loops;
  for (uint32_t start = 0; start < along.size(); ++start) {
    BorderLoop loop;
    uint32_t vertex = start;
    for (; along[vertex] != kNoBorder; vertex = std::exchange(along[vertex], kNoBorder)) loop.push_back(vertex);
    if (vertex == start && !loop.empty()) loops.push_back(std::move(loop));
  }
  return loops;
}

void fillSmallHoles(Mesh& mesh, size_t mostEdges) {
  for (const BorderLoop& loop : borderLoops(mesh)) {
    if (loop.size() <= mostEdges) capLoop(mesh, loop);
  }
}

void separateBorders(Mesh& mesh) {
  const VertexFans fans(mesh);
  const size_t vertices = mesh.positions.size();
  for (uint32_t vertex = 0; vertex < vertices; ++vertex) {
    const IncidentFaces incidents = fans.about(vertex);
    const auto borders =
        std::ranges::count_if(incidents, [&](const auto& incident) { return startsBorder(incident, incidents); });
    const auto follows = [](const auto& first, const auto& second) { return first.next == second.previous; };
    if (borders > 1) splitVertex(mesh, vertex, incidents, fansAmong(incidents, follows));
  }
}

void separateSheets(Mesh& mesh) {
  dropFins(mesh);
  const VertexFans fans(mesh);
  const TwinEdges twins(mesh, fans);
  const size_t vertices = mesh.positions.size();
  for (uint32_t vertex = 0; vertex < vertices; ++vertex)
    splitVertex(mesh, vertex, fans.about(vertex), twins.fansAbout(vertex));
  dropUnusedVertices(mesh);
}

}  // namespace terrazzo
