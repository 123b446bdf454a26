// Numbers that tell what shape a mesh has.
#pragma once

#include <algorithm>
#include <map>

#include "terrazzo/model/mesh.h"

namespace terrazzo::test {

struct MeshMeasures {
  double area = 0;
  double volume = 0;  // if it is closed; negative if it faces inwards
  Vec3d facing{0};    // the sum of each face's normal times its area
  Box bounds;

  explicit MeshMeasures(const Mesh& mesh) {
    for (const Triangle& face : mesh.triangles) {
      const Mat3d corners(mesh.positions[face.x], mesh.positions[face.y], mesh.positions[face.z]);
      const Vec3d normal = glm::cross(corners[1] - corners[0], corners[2] - corners[0]) / 2.0;
      area += glm::length(normal);
      volume += glm::determinant(corners) / 6;
      facing += normal;
      for (int corner = 0; corner < 3; ++corner) bounds.add(corners[corner]);
    }
  }
};

// Those along which more faces run one way than the other.
inline size_t openEdgesOf(const Mesh& mesh) {
  std::map<std::pair<uint32_t, uint32_t>, int> balance;
  for (const Triangle& face : mesh.triangles) {
    for (int corner = 0; corner < 3; ++corner) {
      const uint32_t from = face[corner];
      const uint32_t to = face[(corner + 1) % 3];
      balance[std::minmax(from, to)] += from < to ? 1 : -1;
    }
  }
  return std::ranges::count_if(balance, [](const auto& edge) { return edge.second != 0; });
}

// Whether the faces about each vertex form one closed fan, in which no edge comes twice.
inline bool isClosedManifold(const Mesh& mesh) {
  std::vector<std::map<uint32_t, uint32_t>> links(mesh.positions.size());
  for (const Triangle& face : mesh.triangles) {
    for (int k = 0; k < 3; ++k) {
      if (!links[face[k]].emplace(face[(k + 1) % 3], face[(k + 2) % 3]).second) return false;
    }
  }
  return std::ranges::all_of(links, [](std::map<uint32_t, uint32_t>& link) {
    if (link.size() < 3) return false;
    const uint32_t start = link.begin()->first;
    uint32_t at = start;
    while (const auto step = link.extract(at)) at = step.mapped();
    return at == start && link.empty();
  });
}

}  // namespace terrazzo::test
