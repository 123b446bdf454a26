#include "terrazzo/geometry/borders.h"

#include <algorithm>
#include <utility>

#include "terrazzo/geometry/disjoint_sets.h"
#include "terrazzo/model/vertex_fans.h"

namespace terrazzo {
namespace {

using Blades = std::span<const VertexFans::Blade>;

// Whether no face runs back along the edge from the vertex to the blade's next.
bool startsBorder(const VertexFans::Blade& blade, Blades blades) {
  return std::ranges::find(blades, blade.next, &VertexFans::Blade::previous) == blades.end();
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

void splitVertex(Mesh& mesh, uint32_t vertex, Blades blades) {
  constexpr float kNudge = 0.02F;  // of the way into the fan; a simplifier joins vertices that share a place
  DisjointSets fans(blades.size());
  for (uint32_t first = 0; first < blades.size(); ++first) {
    for (uint32_t second = 0; second < blades.size(); ++second) {
      if (blades[first].next == blades[second].previous) fans.join(first, second);
    }
  }
  std::vector<uint32_t> owners(blades.size(), vertex);
  for (uint32_t blade = 1; blade < blades.size(); ++blade) {
    const auto [face, next, previous] = blades[blade];
    if (fans.rootOf(blade) == blade) {
      const Vec3 inwards = (mesh.positions[next] + mesh.positions[previous]) / 2.0F;
      owners[blade] = addVertex(mesh, glm::mix(mesh.positions[vertex], inwards, kNudge), vertex);
    }
    Triangle& corners = mesh.triangles[face];
    corners = glm::mix(corners, Triangle(owners[fans.rootOf(blade)]), glm::equal(corners, Triangle(vertex)));
  }
}

}  // namespace

void fillSmallHoles(Mesh& mesh, size_t mostEdges) {
  constexpr uint32_t kNoBorder = ~0U;
  const VertexFans fans(mesh);
  std::vector<uint32_t> along(mesh.positions.size(), kNoBorder);
  for (uint32_t vertex = 0; vertex < along.size(); ++vertex) {
    for (const VertexFans::Blade& blade : fans.about(vertex)) {
      if (startsBorder(blade, fans.about(vertex))) along[vertex] = blade.next;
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
    const Blades blades = fans.about(vertex);
    const auto borders = std::ranges::count_if(blades, [&](const auto& blade) { return startsBorder(blade, blades); });
    if (borders > 1) splitVertex(mesh, vertex, blades);
  }
}

}  // namespace terrazzo
