#include "terrazzo/model/edit/coarsen.h"

#include <algorithm>
#include <array>
#include <bit>
#include <queue>

#include "terrazzo/core/spatial_order.h"

namespace terrazzo {
namespace {

// Partners are sought among this many neighbours.
constexpr size_t kCellSize = 16;

// The weight of a colour difference, relative to a distance of the splats' own size.
constexpr double kColorCost = 5;

// Moment matching alone leaves the splats of a surface only 0.29 of their spacing wide, which opens gaps between them.
// So the variance of a cluster's centres may grow by this factor. More would swell silhouettes.
constexpr double kMostWidening = 3.5;
constexpr double kMostOpacity = 0.99;

// Returns a value proportional to the area of a splat's silhouette. A needle gets a small area, since the screen-space
// filter thickens it.
double outlineArea(const Mat3d& c) {
  constexpr double kThickening = 0.03;
  const double trace = c[0][0] + c[1][1] + c[2][2];
  const double minors = c[0][0] * c[1][1] + c[0][0] * c[2][2] + c[1][1] * c[2][2] - c[0][1] * c[0][1] -
                        c[0][2] * c[0][2] - c[1][2] * c[1][2];
  return std::sqrt(minors + kThickening * trace * trace);
}

// A cluster of the original splats. Its centre, colour and covariance are means, weighted by `cover`.
struct SplatCluster {
  Vec3d center;
  double cover;  // opacity times area
  Vec3d color;
  double variance;    // the trace of `covariance`
  Mat3d covariance;   // of the whole
  Mat3d spread{0};    // the part of it that comes from the members' centres
  uint32_t slot = 0;  // of its SH, and of an original member
  bool isOriginal = true;
};

// Ward's criterion, on differences that have no unit.
float mergingCost(const SplatCluster& a, const SplatCluster& b) {
  constexpr double kHighest = std::numeric_limits<float>::max();  // also in place of NaN
  const Vec3d offset = a.center - b.center;
  const Vec3d hue = a.color - b.color;
  const double variance = a.variance + b.variance;
  const double difference = glm::dot(offset, offset) + kColorCost * glm::dot(hue, hue) * variance;
  return static_cast<float>(std::min(kHighest, a.cover * b.cover * difference / ((a.cover + b.cover) * variance)));
}

// Neighbouring clusters, and what it costs to merge any two.
class MergingCell {
 public:
  MergingCell(std::span<SplatCluster> clusters, std::span<uint32_t> members) : clusters_(clusters), members_(members) {
    for (size_t i = 1; i < members_.size(); ++i) {
      for (size_t j = 0; j < i; ++j) costs_[pairIndex(i, j)] = mergingCost(member(i), member(j));
    }
  }

  std::span<const uint32_t> members() const { return members_; }

  // The next two functions need a cell with at least two members.
  float lowestCost() {
    // Costs are not negative, so their bits order as they do, and the search needs no branch.
    uint64_t lowest = UINT64_MAX;
    for (size_t pair = 0; pair < pairIndex(members_.size(), 0); ++pair)
      lowest = std::min(lowest, uint64_t{std::bit_cast<uint32_t>(costs_[pair])} << 32 | pair);
    cheapest_ = static_cast<uint32_t>(lowest);
    return costs_[cheapest_];
  }
  void mergeCheapest(const auto& absorb) {
    size_t gone = 1;
    while (pairIndex(gone + 1, 0) <= cheapest_) ++gone;
    const size_t kept = cheapest_ - pairIndex(gone, 0);
    const size_t last = members_.size() - 1;
    absorb(member(kept), member(gone));
    members_[gone] = members_[last];
    members_ = members_.first(last);
    for (size_t other = 0; other < last; ++other) {
      if (other != gone && gone != last) cost(gone, other) = cost(last, other);
    }
    for (size_t other = 0; other < last; ++other) {
      if (other != kept) cost(kept, other) = mergingCost(member(kept), member(other));
    }
  }

 private:
  static constexpr size_t pairIndex(size_t higher, size_t lower) { return higher * (higher - 1) / 2 + lower; }
  SplatCluster& member(size_t index) { return clusters_[members_[index]]; }
  float& cost(size_t a, size_t b) { return costs_[pairIndex(std::max(a, b), std::min(a, b))]; }

  std::span<SplatCluster> clusters_;
  std::span<uint32_t> members_;
  std::array<float, kCellSize*(kCellSize - 1) / 2> costs_{};
  size_t cheapest_ = 0;
};

class Coarsener {
 public:
  explicit Coarsener(const Gaussians& splats) : splats_(splats), sh_(splats.sh) {
    // The lower limit prevents a division by zero.
    constexpr double kTiny = 1e-60;
    clusters_.reserve(splats.size());
    for (uint32_t splat = 0; splat < splats.size(); ++splat) {
      const Mat3d axes = splats.axes(splat);
      const Mat3d covariance = axes * glm::transpose(axes);
      const double variance = covariance[0][0] + covariance[1][1] + covariance[2][2] + kTiny;
      clusters_.push_back({.center = splats.positions[splat],
                           .cover = opacityFromLogit(splats.opacityLogits[splat]) * outlineArea(covariance) + kTiny,
                           .color = glm::clamp(colorFromDc(splats.shOf(splat)[0]), 0.0F, 1.0F),
                           .variance = variance,
                           .covariance = covariance,
                           .slot = splat});
    }
  }

  size_t size() const { return clusters_.size(); }

  // Each step merges the cheapest pair of any cell. It stops early once only `fewest` are left.
  void halve(size_t fewest = 0) {
    std::vector<Vec3> centers(clusters_.size());
    std::ranges::transform(clusters_, centers.begin(), &SplatCluster::center);
    std::vector<uint32_t> ordered = spatialOrder(centers, kCellSize);

    std::vector<MergingCell> cells;
    cells.reserve(ordered.size() / kCellSize + 1);
    using Offer = std::pair<float, uint32_t>;
    std::priority_queue<Offer, std::vector<Offer>, std::greater<>> offers;
    const auto offer = [&](uint32_t cell) {
      if (cells[cell].members().size() > 1) offers.emplace(cells[cell].lowestCost(), cell);
    };
    for (size_t first = 0; first < ordered.size(); first += kCellSize) {
      cells.emplace_back(clusters_, std::span(ordered).subspan(first, std::min(kCellSize, ordered.size() - first)));
      offer(cells.size() - 1);
    }
    for (size_t merges = std::min(ordered.size() / 2, ordered.size() - fewest); merges > 0; --merges) {
      const uint32_t cell = offers.top().second;
      offers.pop();
      cells[cell].mergeCheapest([&](SplatCluster& kept, const SplatCluster& gone) { absorb(kept, gone); });
      offer(cell);
    }
    std::vector<SplatCluster> left;
    left.reserve((ordered.size() + 1) / 2);
    for (const MergingCell& cell : cells) {
      for (const uint32_t member : cell.members()) left.push_back(clusters_[member]);
    }
    clusters_ = std::move(left);
  }

  Gaussians level() const {
    Gaussians result{.shDegree = splats_.shDegree, .antialiased = splats_.antialiased};
    result.resize(clusters_.size());
    for (size_t splat = 0; const SplatCluster& cluster : clusters_) {
      result.positions[splat] = cluster.center;
      std::copy_n(&sh_[cluster.slot * result.shCount()], result.shCount(), result.shOf(splat).begin());
      if (cluster.isOriginal) {
        result.logScales[splat] = splats_.logScales[cluster.slot];
        result.rotations[splat] = splats_.rotations[cluster.slot];
        result.opacityLogits[splat] = splats_.opacityLogits[cluster.slot];
      } else {
        shape(cluster, result, splat);
      }
      ++splat;
    }
    return result;
  }

 private:
  void absorb(SplatCluster& kept, const SplatCluster& gone) {
    const double share = gone.cover / (kept.cover + gone.cover);
    const Vec3d offset = gone.center - kept.center;
    const Mat3d apart = glm::outerProduct(offset, offset) * (share * (1 - share));
    kept.cover += gone.cover;
    kept.center += share * offset;
    kept.color += share * (gone.color - kept.color);
    kept.variance += share * (gone.variance - kept.variance) + apart[0][0] + apart[1][1] + apart[2][2];
    kept.covariance += share * (gone.covariance - kept.covariance) + apart;
    kept.spread += share * (gone.spread - kept.spread) + apart;
    kept.isOriginal = false;
    const size_t terms = splats_.shCount();
    for (size_t term = 0; term < terms; ++term) {
      Vec3& mean = sh_[kept.slot * terms + term];
      mean = glm::mix(mean, sh_[gone.slot * terms + term], static_cast<float>(share));
    }
  }

  // The merged splat covers as much as its members did. Its opacity is raised first, and then its size.
  static void shape(const SplatCluster& cluster, Gaussians& splats, size_t splat) {
    constexpr double kThinnest = 1e-8;  // in variance; anything less is rounding, and would waste a codebook's range
    const Mat3d widening = cluster.spread * (kMostWidening - 1);
    const double least = outlineArea(cluster.covariance);
    const double most = outlineArea(cluster.covariance + widening);
    const double wanted = cluster.cover / kMostOpacity;
    const double share = most > least ? std::clamp((wanted - least) / (most - least), 0.0, 1.0) : 0;
    const Mat3d covariance = cluster.covariance + share * widening;
    const SymmetricEigen eigen = symmetricEigen(covariance);
    splats.logScales[splat] = glm::log(glm::max(eigen.values, kThinnest * cluster.variance)) / 2.0;
    splats.rotations[splat] = glm::quat_cast(eigen.axes);
    splats.opacityLogits[splat] =
        logitFromOpacity(static_cast<float>(std::min(kMostOpacity, cluster.cover / outlineArea(covariance))));
  }

  const Gaussians& splats_;
  std::vector<Vec3> sh_;
  std::vector<SplatCluster> clusters_;
};

}  // namespace

std::vector<Gaussians> coarserLevels(const Gaussians& splats, int count) {
  Coarsener coarsener(splats);
  std::vector<Gaussians> levels;
  for (int level = 0; level < count; ++level) {
    coarsener.halve();
    levels.push_back(coarsener.level());
  }
  return levels;
}

Gaussians coarsenedTo(const Gaussians& splats, size_t count) {
  if (splats.size() <= count) return splats;
  Coarsener coarsener(splats);
  while (coarsener.size() > count) coarsener.halve(count);
  return coarsener.level();
}

}  // namespace terrazzo
