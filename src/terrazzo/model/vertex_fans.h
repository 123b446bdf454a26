// The faces about each vertex.
#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

class VertexFans {
 public:
  // A face, as one of its corners sees it.
  struct Blade {
    uint32_t face;
    uint32_t next;  // vertices
    uint32_t previous;
  };

  explicit VertexFans(const Mesh& mesh) : starts_(mesh.positions.size() + 1), blades_(3 * mesh.size()) {
    for (const Triangle& face : mesh.triangles) {
      for (int corner = 0; corner < 3; ++corner) ++starts_[face[corner]];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (uint32_t face = 0; face < mesh.size(); ++face) {
      const Triangle& corners = mesh.triangles[face];
      for (int k = 0; k < 3; ++k) blades_[--starts_[corners[k]]] = {face, corners[(k + 1) % 3], corners[(k + 2) % 3]};
    }
  }

  std::span<const Blade> about(uint32_t vertex) const {
    return {blades_.data() + starts_[vertex], blades_.data() + starts_[vertex + 1]};
  }

 private:
  std::vector<size_t> starts_;
  std::vector<Blade> blades_;
};

}  // namespace terrazzo
