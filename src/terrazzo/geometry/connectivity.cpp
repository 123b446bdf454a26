#include "terrazzo/geometry/connectivity.h"

#include <algorithm>
#include <array>

#include "terrazzo/geometry/disjoint_sets.h"

namespace terrazzo {
namespace {

class BridgeBuilder {
 public:
  explicit BridgeBuilder(const WeldedMesh& mesh)
      : positions_(mesh.positions), sets_(positions_.size()), pieces_(positions_.size()) {
    for (const Triangle& face : mesh.faces) {
      for (const uint32_t other : {face.y, face.z}) pieces_ -= sets_.join(face.x, other) ? 1 : 0;
    }
  }

  // Pieces are joined within the cells of ever coarser grids, so the short bridges come first. The cells do not nest,
  // so that no wall between them lasts.
  std::vector<Edge> build() {
    constexpr double kFinestShare = 1.0 / 512;
    constexpr double kGrowth = 1.4;
    const Box box = boxAround(positions_);
    std::vector<std::pair<std::array<int, 3>, uint32_t>> cells(positions_.size());
    std::vector<uint32_t> members;
    for (double side = kFinestShare * glm::length(box.size()); pieces_ > 1; side *= kGrowth) {
      for (uint32_t place = 0; place < cells.size(); ++place) {
        const glm::ivec3 cell((Vec3d(positions_[place]) - box.min) / side);
        cells[place] = {{cell.x, cell.y, cell.z}, place};
      }
      std::ranges::sort(cells);
      for (size_t i = 0; i < cells.size(); ++i) {
        members.push_back(cells[i].second);
        if (i + 1 < cells.size() && cells[i + 1].first == cells[i].first) continue;
        joinWithin(members);
        members.clear();
      }
    }
    return bridges_;
  }

 private:
  uint32_t nearestInPiece(std::span<const uint32_t> members, uint32_t inPiece, uint32_t to) {
    const auto distance = [&](uint32_t place) {
      return glm::distance(Vec3d(positions_[place]), Vec3d(positions_[to]));
    };
    uint32_t nearest = inPiece;
    for (const uint32_t place : members) {
      if (sets_.rootOf(place) == sets_.rootOf(inPiece) && distance(place) < distance(nearest)) nearest = place;
    }
    return nearest;
  }

  void joinWithin(std::span<const uint32_t> members) {
    for (const uint32_t place : members) {
      if (sets_.rootOf(place) == sets_.rootOf(members.front())) continue;
      const uint32_t to = nearestInPiece(members, place, nearestInPiece(members, members.front(), place));
      const uint32_t from = nearestInPiece(members, members.front(), to);
      bridges_.emplace_back(std::minmax(from, to));
      sets_.join(from, to);
      --pieces_;
    }
  }

  std::span<const Vec3> positions_;
  DisjointSets sets_;
  size_t pieces_;
  std::vector<Edge> bridges_;
};

}  // namespace

std::vector<FacingCorner> facingCorners(const WeldedMesh& mesh) {
  std::vector<FacingCorner> corners;
  corners.reserve(3 * mesh.faces.size());
  for (const Triangle& face : mesh.faces) {
    corners.insert(corners.end(), {{{face.x, face.y}, face.z}, {{face.x, face.z}, face.y}, {{face.y, face.z}, face.x}});
  }
  std::ranges::sort(corners);
  return corners;
}

std::vector<Edge> bridges(const WeldedMesh& mesh) { return BridgeBuilder(mesh).build(); }

}  // namespace terrazzo
