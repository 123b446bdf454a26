#include "terrazzo/model/spacing.h"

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
  std::vector<Vec3d> points;

  size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(size_t point, size_t axis) const { return points[point][static_cast<int>(axis)]; }
  bool kdtree_get_bbox(auto& /*box*/) const { return false; }
};

std::vector<double> spacingsOfPlaces(const Places& places, size_t neighbours, const ProgressListener& listener) {
  const size_t count = places.points.size();
  Progress progress(listener, "Finding neighbours", (count + kPointsPerTask - 1) / kPointsPerTask);
  const nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Places>, Places, 3> tree(3, places);
  std::vector<double> result(count);
  parallelRanges(count, kPointsPerTask, [&](size_t begin, size_t end) {
    std::vector<uint32_t> nearest(neighbours + 1);  // the point finds itself too
    std::vector<double> squares(neighbours + 1);
    for (size_t point = begin; point < end; ++point) {
      const size_t found = tree.knnSearch(&places.points[point].x, nearest.size(), nearest.data(), squares.data());
      for (size_t i = 1; i < found; ++i) result[point] += std::sqrt(squares[i]) / (found - 1);
    }
    progress.advance();
  });
  return result;
}

}  // namespace

Spacings findSpacings(std::span<const Vec3d> points, size_t neighbours, const ProgressListener& listener) {
  if (points.empty()) return {};
  // A heap of points in one place would make the median zero, and the search quadratic.
  std::vector<size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t i) { return std::tie(points[i].x, points[i].y, points[i].z); });
  Places places;
  std::vector<size_t> placeOf(points.size());
  for (const size_t point : order) {
    if (places.points.empty() || places.points.back() != points[point]) places.points.push_back(points[point]);
    placeOf[point] = places.points.size() - 1;
  }

  const std::vector<double> ofPlace = spacingsOfPlaces(places, neighbours, listener);
  Spacings spacings{.median = median(ofPlace)};
  for (const size_t place : placeOf) spacings.ofPoint.push_back(ofPlace[place]);
  return spacings;
}

}  // namespace terrazzo
