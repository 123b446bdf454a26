#include "terrazzo/model/strays.h"

#include <algorithm>
#include <array>
#include <nanoflann.hpp>
#include <numeric>
#include <tuple>

#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

constexpr size_t kNeighbours = 16;
constexpr size_t kPointsPerTask = 8192;

// nanoflann sets the names of the functions.
struct Places {
  std::vector<Vec3d> points;

  size_t kdtree_get_point_count() const { return points.size(); }
  double kdtree_get_pt(size_t point, size_t axis) const { return points[point][static_cast<int>(axis)]; }
  bool kdtree_get_bbox(auto& /*box*/) const { return false; }
};

std::vector<double> spacings(const Places& places, const ProgressListener& listener) {
  const size_t count = places.points.size();
  Progress progress(listener, "Finding strays", (count + kPointsPerTask - 1) / kPointsPerTask);
  const nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Places>, Places, 3> tree(3, places);
  std::vector<double> result(count);
  parallelRanges(count, kPointsPerTask, [&](size_t begin, size_t end) {
    std::array<uint32_t, kNeighbours + 1> nearest{};  // the point finds itself too
    std::array<double, kNeighbours + 1> squares{};
    for (size_t point = begin; point < end; ++point) {
      const size_t found = tree.knnSearch(&places.points[point].x, nearest.size(), nearest.data(), squares.data());
      for (size_t i = 1; i < found; ++i) result[point] += std::sqrt(squares[i]) / (found - 1);
    }
    progress.advance();
  });
  return result;
}

double median(std::vector<double> values) {
  std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
  return values[values.size() / 2];
}

}  // namespace

std::vector<bool> findStrays(std::span<const Vec3d> points, double factor, const ProgressListener& listener) {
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

  const std::vector<double> spacing = spacings(places, listener);
  const double limit = factor * median(spacing);
  std::vector<bool> strays(points.size());
  for (size_t point = 0; point < points.size(); ++point) strays[point] = spacing[placeOf[point]] > limit;
  return strays;
}

}  // namespace terrazzo
