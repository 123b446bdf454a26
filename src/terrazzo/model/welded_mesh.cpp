#include "terrazzo/model/welded_mesh.h"

#include <algorithm>
#include <numeric>
#include <tuple>

namespace terrazzo {

WeldedMesh::WeldedMesh(std::span<const Vec3> vertices, std::span<const Triangle> triangles)
    : placeOfVertex(vertices.size()) {
  const auto coordinates = [](const auto& vector) { return std::tuple(vector.x, vector.y, vector.z); };
  std::vector<uint32_t> order(vertices.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](uint32_t vertex) { return coordinates(vertices[vertex]); });
  std::vector<uint32_t> firstTwin(vertices.size());
  for (size_t i = 0; i < order.size(); ++i) {
    firstTwin[order[i]] = i > 0 && vertices[order[i - 1]] == vertices[order[i]] ? firstTwin[order[i - 1]] : order[i];
  }
  for (uint32_t vertex = 0; vertex < vertices.size(); ++vertex) {
    placeOfVertex[vertex] = firstTwin[vertex] == vertex ? positions.size() : placeOfVertex[firstTwin[vertex]];
    if (firstTwin[vertex] != vertex) continue;
    vertexOfPlace.push_back(vertex);
    positions.push_back(vertices[vertex]);
  }
  for (const Triangle& triangle : triangles) {
    std::array corners{placeOfVertex[triangle.x], placeOfVertex[triangle.y], placeOfVertex[triangle.z]};
    std::ranges::sort(corners);
    if (corners[0] != corners[1] && corners[1] != corners[2]) faces.emplace_back(corners[0], corners[1], corners[2]);
  }
  std::ranges::sort(faces, {}, coordinates);
  faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
}

}  // namespace terrazzo
