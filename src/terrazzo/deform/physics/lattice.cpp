// A soft body is a lattice around the proxy and not the proxy itself, so a scan with holes and loose pieces is as good
// as a closed mesh.
#include <algorithm>
#include <map>
#include <set>

#include "terrazzo/deform/physics/body.h"
#include "terrazzo/geometry/cell_index.h"

namespace terrazzo::physics {
namespace {

// Cells, with an empty layer all around those that the mesh can reach.
class Grid {
 public:
  Grid(const Box& box, int resolution) {
    constexpr double kSlack = 1.001;  // keeps the mesh off the outer walls
    const Vec3d size = box.size() * kSlack;
    side_ = std::max({size.x, size.y, size.z}) / resolution;
    cells_ = Cell(glm::clamp(glm::ceil(size / side_), 1.0, static_cast<double>(resolution))) + 2;
    origin_ = box.center() - Vec3d(cells_) * (side_ / 2);
    solid_.resize(static_cast<size_t>(cells_.x) * cells_.y * cells_.z);
  }

  double side() const { return side_; }
  size_t size() const { return solid_.size(); }
  bool isSolid(size_t index) const { return solid_[index]; }
  size_t indexOf(const Cell& cell) const {
    return (static_cast<size_t>(cell.z) * cells_.y + cell.y) * cells_.x + cell.x;
  }
  Cell cellAt(size_t index) const {
    return {index % cells_.x, index / cells_.x % cells_.y, index / cells_.x / cells_.y};
  }
  Vec3d inCells(const Vec3d& point) const { return (point - origin_) / side_; }
  Vec3d cornerOf(const Cell& cell) const { return origin_ + Vec3d(cell) * side_; }
  Cell cellOf(const Vec3d& point) const { return glm::clamp(Cell(inCells(point)), Cell(1), cells_ - 2); }

  // Cuts the triangle until it is small, and fills the boxes of the parts, so that its cells meet at their faces.
  template <class Visit>
  void fill(std::array<Vec3d, 3> corners, const Visit& visitCorner) {
    const auto edgeAt = [&](int k) { return glm::distance(corners[k], corners[(k + 1) % 3]); };
    const int longest = std::ranges::max({0, 1, 2}, {}, edgeAt);
    if (edgeAt(longest) > side_ / 2) {
      const Vec3d middle = (corners[longest] + corners[(longest + 1) % 3]) / 2.0;
      for (const int end : {longest, (longest + 1) % 3}) {
        std::array<Vec3d, 3> half = corners;
        half[end] = middle;
        fill(half, visitCorner);
      }
      return;
    }
    const Box box = boxAround(corners);
    const Cell low = cellOf(box.min);
    for (int k = 0; k < 8; ++k) solid_[indexOf(low + cubeCorner(k) * (cellOf(box.max) - low))] = true;
    for (const Vec3d& corner : corners) visitCorner(corner);
  }

  // Every cell that a flood fill from outside does not reach is solid.
  void fillInside() {
    std::vector<bool> unreached(size(), true);
    std::vector<Cell> front{Cell(0)};
    while (!front.empty()) {
      const Cell cell = front.back();
      front.pop_back();
      if (glm::clamp(cell, Cell(0), cells_ - 1) != cell || solid_[indexOf(cell)] || !unreached[indexOf(cell)]) continue;
      unreached[indexOf(cell)] = false;
      for (const Cell& step : {Cell(1, 0, 0), Cell(0, 1, 0), Cell(0, 0, 1)})
        front.insert(front.end(), {cell + step, cell - step});
    }
    solid_ = unreached;
  }

 private:
  double side_;
  Cell cells_;
  Vec3d origin_;
  std::vector<bool> solid_;
};

class LatticeBuilder {
 public:
  LatticeBuilder(const WeldedMesh& mesh, int resolution)
      : mesh_(mesh), middle_(boxAround(mesh.positions).center()), grid_(boxAround(mesh.positions), resolution) {}

  Body build() {
    const std::vector<Vec3>& places = mesh_.positions;
    for (const Triangle& face : mesh_.faces) {
      grid_.fill({places[face.x], places[face.y], places[face.z]}, [&](const Vec3d& point) { offerProbe(point); });
    }
    for (const auto& [from, to] : bridges(mesh_)) fillLine(places[from], places[to]);
    grid_.fillInside();
    body_.spacing = grid_.side();
    particleAt_.assign(grid_.size(), kNoParticle);
    for (size_t index = 0; index < grid_.size(); ++index) {
      if (grid_.isSolid(index)) addCube(grid_.cellAt(index));
    }
    // Equal springs along the edges and the faces' diagonals make an even solid, whose modulus is 5/2 of theirs.
    for (const Edge& edge : edges_) body_.link(edge, 2.5 / grid_.side());
    for (const Vec3& place : places) body_.places.push_back(embed(place));
    for (const auto& [cell, point] : probes_) body_.probes.push_back(embed(point));
    return body_;
  }

 private:
  static constexpr uint32_t kNoParticle = ~0U;

  void fillLine(const Vec3d& from, const Vec3d& to) {
    const int steps = 1 + static_cast<int>(2 * glm::distance(from, to) / grid_.side());
    const auto at = [&](int step) {
      return step == steps ? to : glm::mix(from, to, static_cast<double>(step) / steps);
    };
    for (int step = 0; step < steps; ++step) grid_.fill({at(step), at(step), at(step + 1)}, [](const Vec3d&) {});
  }

  // Each octant of a cell gets one probe: its outermost point, which touches first.
  void offerProbe(const Vec3d& point) {
    const Cell eighth(grid_.inCells(point) * 2.0);
    Vec3d& kept = probes_.try_emplace({eighth.x, eighth.y, eighth.z}, point).first->second;
    if (glm::distance(point, middle_) > glm::distance(kept, middle_)) kept = point;
  }

  void addCube(const Cell& cell) {
    const double volume = std::pow(grid_.side(), 3);
    std::array<uint32_t, 8> corners{};
    for (int k = 0; k < 8; ++k) {
      uint32_t& particle = particleAt_[grid_.indexOf(cell + cubeCorner(k))];
      if (particle == kNoParticle) {
        particle = body_.particles.size();
        body_.particles.push_back(grid_.cornerOf(cell + cubeCorner(k)));
        body_.masses.push_back(0);
      }
      corners[k] = particle;
      body_.masses[particle] += volume / 8;
      for (int other = 0; other < k; ++other) {
        if ((k ^ other) != 7) edges_.insert(std::minmax(corners[other], particle));
      }
    }
    // Links alone would let a crushed cube stay inside out. Neighbours take opposite corners, so no side is stiffer.
    const int parity = (cell.x + cell.y + cell.z) % 2;
    for (const int even : {0, 3, 5, 6}) {
      const int k = even ^ parity;
      const std::array tips{corners[k], corners[k ^ 1], corners[k ^ 2], corners[k ^ 4]};
      const auto arm = [&](int tip) { return body_.particles[tips[tip]] - body_.particles[tips[0]]; };
      body_.tetrahedra.push_back({tips, glm::dot(arm(1), glm::cross(arm(2), arm(3))), 4 * volume});
    }
  }

  EmbeddedPoint embed(const Vec3d& point) const {
    const Cell cell = grid_.cellOf(point);
    const Vec3d inside = grid_.inCells(point) - Vec3d(cell);
    EmbeddedPoint embedded{.count = 8};
    for (int k = 0; k < 8; ++k) {
      const Vec3d shares = glm::mix(1.0 - inside, inside, glm::bvec3(cubeCorner(k)));
      embedded.particles[k] = particleAt_[grid_.indexOf(cell + cubeCorner(k))];
      embedded.weights[k] = shares.x * shares.y * shares.z;
    }
    return embedded;
  }

  const WeldedMesh& mesh_;
  Vec3d middle_;
  Grid grid_;
  std::vector<uint32_t> particleAt_;  // the low corner of each cell
  std::set<Edge> edges_;
  std::map<std::array<int, 3>, Vec3d> probes_;
  Body body_;
};

}  // namespace

Body softBody(const WeldedMesh& mesh, int resolution) { return LatticeBuilder(mesh, resolution).build(); }

}  // namespace terrazzo::physics
