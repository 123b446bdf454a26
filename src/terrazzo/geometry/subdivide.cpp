#include "terrazzo/geometry/subdivide.h"

#include <algorithm>
#include <map>
#include <tuple>

#include "terrazzo/geometry/connectivity.h"

namespace terrazzo {

void cutLongEdges(Mesh& mesh, double longest) {
  cutLongEdges(mesh, [longest](const Vec3d&, double) { return longest; });
}

// An edge is cut for its own length and place alone, so the faces on its two sides agree.
void cutLongEdges(Mesh& mesh, const std::function<double(const Vec3d&, double)>& longestAt) {
  std::map<Edge, uint32_t> middles;
  const auto middleOf = [&](uint32_t from, uint32_t to) {
    const auto [entry, isNew] = middles.try_emplace(std::minmax(from, to), mesh.positions.size());
    const auto addMean = [&](auto& values) {
      if (!values.empty()) values.push_back((values[from] + values[to]) / 2.0F);
    };
    if (isNew)
      std::apply([&](auto&... arrays) { (addMean(arrays), ...); },
                 std::tie(mesh.positions, mesh.normals, mesh.uvs[0], mesh.uvs[1], mesh.colors));
    return entry->second;
  };
  for (size_t index = 0; index < mesh.size();) {
    const Triangle face = mesh.triangles[index];
    const auto lengthIfLong = [&](int k) {
      const Vec3d from = mesh.positions[face[k]];
      const Vec3d to = mesh.positions[face[(k + 1) % 3]];
      const double length = glm::distance(from, to);
      return length > longestAt((from + to) / 2.0, length) ? length : 0;
    };
    const int k = std::ranges::max({0, 1, 2}, {}, lengthIfLong);
    if (lengthIfLong(k) == 0) {
      ++index;
      continue;
    }
    const uint32_t middle = middleOf(face[k], face[(k + 1) % 3]);
    mesh.triangles[index][k] = middle;
    mesh.triangles.emplace_back(face[k], middle, face[(k + 2) % 3]);
  }
}

}  // namespace terrazzo
