#pragma once

#include <algorithm>
#include <cassert>
#include <vector>

namespace terrazzo {

// There must be at least one value.
inline double median(std::vector<double> values) {
  assert(!values.empty());
  const auto upper = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, upper);
  return values.size() % 2 == 1 ? *upper : (*std::max_element(values.begin(), upper) + *upper) / 2;
}

}  // namespace terrazzo
