#pragma once

#include <algorithm>

#include "terrazzo/model/gaussians.h"

namespace terrazzo {

// The splats at a range of indices, in that order.
Gaussians subsetOf(const Gaussians& splats, const auto& indices) {
  Gaussians subset{.shDegree = splats.shDegree, .antialiased = splats.antialiased};
  subset.resize(std::size(indices));
  for (size_t to = 0; const size_t from : indices) {
    subset.positions[to] = splats.positions[from];
    subset.logScales[to] = splats.logScales[from];
    subset.rotations[to] = splats.rotations[from];
    subset.opacityLogits[to] = splats.opacityLogits[from];
    std::ranges::copy(splats.shOf(from), subset.shOf(to++).begin());
  }
  return subset;
}

}  // namespace terrazzo
