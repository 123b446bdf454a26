#include "terrazzo/model/edit/spacing.h"

#include <algorithm>
#include <nanoflann.hpp>
#include <numeric>
#include <tuple>

#include "terrazzo/core/median.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

constexpr size_t kPointsPerTask = 8192;

// nanoflann sets the names of the functions.
struct Places {
  std::span<const Vec3d> points;

  size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(size_t point, size_t axis) const { return points[point][static_cast<int>(axis)]; }
  bool kdtree_get_bbox(auto& /*box*/) const { return false; }
};

}  // namespace

void forEachNeighbourhood(std::span<const Vec3d> points, size_t neighbours,
                          const std::function<void(const Neighbourhood&)>& visit, const ProgressListener& listener) {
  Progress progress(listener, "Finding neighbours", (points.size() + kPointsPerTask - 1) / kPointsPerTask);
  const Places places{points};
  const nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Places>, Places, 3> tree(3, places);
  parallelRanges(points.size(), kPointsPerTask, [&](size_t begin, size_t end) {
    std::vector<uint32_t> nearest(neighbours + 1);  // the point finds itself too
    std::vector<double> squares(neighbours + 1);
    for (size_t point = begin; point < end; ++point) {
      const size_t found = tree.knnSearch(&points[point].x, nearest.size(), nearest.data(), squares.data());
      visit({point, {nearest.data(), found}, {squares.data(), found}});
    }
    progress.advance();
  });
}

Spacings findSpacings(std::span<const Vec3d> points, size_t neighbours, const ProgressListener& listener) {
  if (points.empty()) return {};
  // Many coincident points would make the median zero, and the search quadratic.
  std::vector<size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t i) { return std::tie(points[i].x, points[i].y, points[i].z); });
  std::vector<Vec3d> places;
  std::vector<size_t> placeOf(points.size());
  for (const size_t point : order) {
    if (places.empty() || places.back() != points[point]) places.push_back(points[point]);
    placeOf[point] = places.size() - 1;
  }

  std::vector<double> ofPlace(places.size());
  const auto average = [&](const Neighbourhood& around) {
    const std::span<const double> squares = around.squaredDistances.subspan(1);
    for (const double square : squares) ofPlace[around.point] += std::sqrt(square) / squares.size();
  };
  forEachNeighbourhood(places, neighbours, average, listener);
  Spacings spacings{.median = median(ofPlace)};
  for (const size_t place : placeOf) spacings.ofPoint.push_back(ofPlace[place]);
  return spacings;
}

}  // namespace terrazzo
