// Vertex-to-face adjacency: the fan of faces around each vertex of a mesh.
#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

class VertexFans {
 public:
  // One face of a vertex's fan.
  struct IncidentFace {
    uint32_t face;
    uint32_t next;  // the face's other two vertices, in winding order
    uint32_t previous;
  };

  explicit VertexFans(const Mesh& mesh) : starts_(mesh.positions.size() + 1), incidents_(3 * mesh.size()) {
    for (const Triangle& face : mesh.triangles) {
      for (int corner = 0; corner < 3; ++corner) ++starts_[face[corner]];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (uint32_t face = 0; face < mesh.size(); ++face) {
      const Triangle& corners = mesh.triangles[face];
      for (int k = 0; k < 3; ++k)
        incidents_[--starts_[corners[k]]] = {face, corners[(k + 1) % 3], corners[(k + 2) % 3]};
    }
  }

  std::span<const IncidentFace> about(uint32_t vertex) const {
    return {incidents_.data() + starts_[vertex], incidents_.data() + starts_[vertex + 1]};
  }

 private:
  std::vector<size_t> starts_;
  std::vector<IncidentFace> incidents_;
};

}  // namespace terrazzo
