#pragma once

#include <algorithm>
#include <cassert>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "terrazzo/core/maths.h"

namespace terrazzo {

// There must be at least one value.
inline double median(std::vector<double> values) {
  assert(!values.empty());
  const auto upper = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, upper);
  return values.size() % 2 == 1 ? *upper : (*std::max_element(values.begin(), upper) + *upper) / 2;
}

// Returns the median of measure(item). There must be at least one item.
double medianOver(const auto& items, const auto& measure) {
  std::vector<double> values;
  values.reserve(items.size());
  for (const auto& item : items) values.push_back(measure(item));
  return median(std::move(values));
}

// Returns the median of pointOf(item) along each axis. There must be at least one item.
template <class PointOf = std::identity>
Vec3d medianPoint(const auto& items, const PointOf& pointOf = {}) {
  Vec3d middle;
  for (int axis = 0; axis < 3; ++axis)
    middle[axis] = medianOver(items, [&](const auto& item) { return pointOf(item)[axis]; });
  return middle;
}

// A depth layer has 0 where nothing is drawn. Returns the median of the other values, if there are any.
inline std::optional<double> medianOfDrawn(std::span<const float> depths) {
  std::vector<double> drawn(depths.begin(), depths.end());
  std::erase(drawn, 0.0);
  return drawn.empty() ? std::nullopt : std::optional(median(std::move(drawn)));
}

}  // namespace terrazzo
