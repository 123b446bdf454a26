#include "terrazzo/deform/handles.h"

#include <fmt/format.h>

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

constexpr int kFree = -1;

// Cotangent weights are kept in this range: slivers would make them huge, and obtuse faces negative.
constexpr double kLeastWeight = 0.05;
constexpr double kMostWeight = 20;

using Neighbour = std::pair<uint32_t, double>;  // a place, and the weight of the edge to it

std::vector<std::vector<Neighbour>> neighboursOf(const WeldedMesh& mesh) {
  std::vector<std::vector<Neighbour>> neighbours(mesh.positions.size());
  const auto link = [&](const Edge& edge, double weight) {
    neighbours[edge.first].emplace_back(edge.second, weight);
    neighbours[edge.second].emplace_back(edge.first, weight);
  };
  const std::vector<FacingCorner> corners = facingCorners(mesh);
  double sum = 0;
  for (size_t i = 0; i < corners.size(); ++i) {
    const auto& [edge, corner] = corners[i];
    const Vec3d first = Vec3d(mesh.positions[edge.first]) - Vec3d(mesh.positions[corner]);
    const Vec3d second = Vec3d(mesh.positions[edge.second]) - Vec3d(mesh.positions[corner]);
    const double area = glm::length(glm::cross(first, second));
    if (area > 0) sum += glm::dot(first, second) / (2 * area);
    if (i + 1 < corners.size() && corners[i + 1].edge == edge) continue;
    link(edge, std::clamp(std::exchange(sum, 0), kLeastWeight, kMostWeight));
  }
  for (const Edge& bridge : bridges(mesh)) link(bridge, 1);
  return neighbours;
}

// One step toward the rotation that is nearest to `matrix`, from "A Robust Method to Extract the Rotational Part of
// Deformations". The solver's own iterations supply the others.
Quatd turnedToward(const Quatd& turn, const Mat3d& matrix) {
  const Mat3d axes = glm::mat3_cast(turn);
  Vec3d torque(0);
  double alignment = 0;
  for (int axis = 0; axis < 3; ++axis) {
    torque += glm::cross(axes[axis], matrix[axis]);
    alignment += glm::dot(axes[axis], matrix[axis]);
  }
  return torque == Vec3d(0) ? turn : glm::normalize(Quatd(2 * std::abs(alignment), torque) * turn);
}

}  // namespace

// The Laplacian of the welded vertices. A vertex that a handle holds has the identity's row.
struct HandleSolver::System {
  System(const Proxy& proxy, std::span<const Handle> handles)
      : rest(proxy.welded().positions.begin(), proxy.welded().positions.end()),
        placeOfVertex(proxy.welded().placeOfVertex),
        neighbours(neighboursOf(proxy.welded())),
        handleOf(rest.size(), kFree) {
    for (const Handle& handle : handles) {
      const auto held = pointsHeldBy(handle.region, "handles", regions.size(), proxy.welded().positions);
      for (const uint32_t place : held) handleOf[place] = static_cast<int>(regions.size());
      regions.push_back(handle.region);
    }
    factorize();
    shares = solved(static_cast<int>(regions.size()), [&](size_t place, int handle) {
      double sum = handleOf[place] == handle ? 1 : 0;
      if (handleOf[place] != kFree) return sum;
      for (const auto& [other, weight] : neighbours[place]) sum += handleOf[other] == handle ? weight : 0;
      return sum;
    });
  }

  void factorize() {
    std::vector<Eigen::Triplet<double>> entries;
    const auto count = static_cast<int>(rest.size());
    for (int place = 0; place < count; ++place) {
      if (handleOf[place] != kFree) {
        entries.emplace_back(place, place, 1);
        continue;
      }
      for (const auto& [other, weight] : neighbours[place]) {
        entries.emplace_back(place, place, weight);
        if (handleOf[other] == kFree) entries.emplace_back(place, other, -weight);
      }
    }
    Eigen::SparseMatrix<double> laplacian(count, count);
    laplacian.setFromTriplets(entries.begin(), entries.end());
    factors.compute(laplacian);
    if (factors.info() != Eigen::Success)
      throw Error("the handles do not constrain the proxy enough to solve for its shape");
  }

  // Solves for several right sides, whose entries are entryAt(place, column).
  std::vector<Eigen::VectorXd> solved(int columns, const std::function<double(size_t, int)>& entryAt) const {
    std::vector<Eigen::VectorXd> results(columns);
    parallelTasks(columns, [&](size_t column, int) {
      Eigen::VectorXd side(rest.size());
      for (int place = 0; place < side.size(); ++place) side[place] = entryAt(place, static_cast<int>(column));
      results[column] = factors.solve(side);
    });
    return results;
  }

  // A first guess that is smooth, and exact if all the handles move as one.
  Quatd blendedTurn(int place, std::span<const Quatd> turns) const {
    if (handleOf[place] != kFree) return turns[handleOf[place]];
    Quatd sum(0, 0, 0, 0);
    for (size_t handle = 0; handle < turns.size(); ++handle) {
      sum += std::copysign(shares[handle][place], glm::dot(sum, turns[handle])) * turns[handle];
    }
    return glm::normalize(sum);
  }

  void fitPositions(std::span<const Quatd> turns, std::vector<Vec3d>& positions) const {
    std::vector<Vec3d> pulls = positions;
    forEachFree([&](size_t place) {
      pulls[place] = Vec3d(0);
      for (const auto& [other, weight] : neighbours[place]) {
        const Vec3d edge = rest[place] - rest[other];
        pulls[place] += weight / 2 * (turns[place] * edge + turns[other] * edge);
        if (handleOf[other] != kFree) pulls[place] += weight * positions[other];
      }
    });
    const auto axes = solved(3, [&](size_t place, int axis) { return pulls[place][axis]; });
    for (int place = 0; place < axes[0].size(); ++place)
      positions[place] = {axes[0][place], axes[1][place], axes[2][place]};
  }

  void fitTurns(std::span<const Vec3d> positions, std::vector<Quatd>& turns) const {
    forEachFree([&](size_t place) {
      Mat3d moments(0);
      for (const auto& [other, weight] : neighbours[place]) {
        moments += glm::outerProduct(weight * (positions[place] - positions[other]), rest[place] - rest[other]);
      }
      turns[place] = turnedToward(turns[place], moments);
    });
  }

  template <class Visit>
  void forEachFree(const Visit& visit) const {
    constexpr size_t kPlacesPerTask = 1024;
    parallelRanges(rest.size(), kPlacesPerTask, [&](size_t begin, size_t end) {
      for (size_t place = begin; place < end; ++place) {
        if (handleOf[place] == kFree) visit(place);
      }
    });
  }

  std::vector<Vec3d> rest;
  std::vector<uint32_t> placeOfVertex;
  std::vector<std::vector<Neighbour>> neighbours;
  std::vector<int> handleOf;
  std::vector<Region> regions;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors;
  std::vector<Eigen::VectorXd> shares;  // each handle's harmonic weight at each welded vertex
};

HandleSolver::HandleSolver(const Proxy& proxy, std::span<const Handle> handles) {
  if (handles.empty() || handles.size() > kMaxHandles) {
    throw Error(fmt::format("there must be from 1 to {} handles", kMaxHandles));
  }
  system_ = std::make_unique<const System>(proxy, handles);
}

HandleSolver::~HandleSolver() = default;

bool HandleSolver::hasRegionsOf(std::span<const Handle> handles) const {
  return std::ranges::equal(system_->regions, handles, {}, {}, &Handle::region);
}

std::vector<Vec3> HandleSolver::solve(std::span<const Handle> handles, double time, int iterations) const {
  if (!hasRegionsOf(handles)) throw Error("the handles' regions differ from those that the solver was made for");
  const System& system = *system_;
  std::vector<Quatd> handleTurns;
  std::vector<Vec3d> handleShifts;
  bool moves = false;
  for (const Handle& handle : handles) {
    const Vec3d center = handle.region.worldFromShape[3];
    handleTurns.push_back(glm::normalize(handle.rotation.at(time)));
    handleShifts.push_back(center - handleTurns.back() * center + handle.translation.at(time));
    moves = moves || handleTurns.back() != Quatd(1, 0, 0, 0) || handleShifts.back() != Vec3d(0);
  }
  std::vector<Vec3d> positions = system.rest;
  std::vector<Quatd> turns;
  for (int place = 0; place < std::ssize(positions); ++place) {
    turns.push_back(system.blendedTurn(place, handleTurns));
    const int handle = system.handleOf[place];
    if (handle != kFree) positions[place] = handleTurns[handle] * positions[place] + handleShifts[handle];
  }
  for (int iteration = 0; moves && iteration < iterations; ++iteration) {
    if (iteration > 0) system.fitTurns(positions, turns);
    system.fitPositions(turns, positions);
  }
  std::vector<Vec3> moved;
  moved.reserve(system.placeOfVertex.size());
  for (const uint32_t place : system.placeOfVertex) moved.emplace_back(positions[place]);
  return moved;
}

}  // namespace terrazzo
