// Some of the primitives of a model, as a model of their own.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

// An optional array that is empty stays so.
template <class T>
std::vector<T> picked(const std::vector<T>& values, std::span<const size_t> indices) {
  std::vector<T> result(values.empty() ? 0 : indices.size());
  for (size_t i = 0; i < result.size(); ++i) result[i] = values[indices[i]];
  return result;
}

// Numbers the vertices in the order in which `triangles` use them, and returns the old number of each.
std::vector<size_t> renumberVertices(std::span<Triangle> triangles, size_t vertexCount);

// The splats at a range of indices, in that order.
template <Splats Kind>
Kind subsetOf(const Kind& splats, const auto& indices, int maxShDegree = kMaxShDegree) {
  Kind subset{.shDegree = std::min(splats.shDegree, maxShDegree)};
  subset.resize(std::size(indices));
  if constexpr (std::is_same_v<Kind, Gaussians>) subset.antialiased = splats.antialiased;
  for (size_t to = 0; const size_t from : indices) {
    if constexpr (std::is_same_v<Kind, Gaussians>) {
      subset.positions[to] = splats.positions[from];
      subset.logScales[to] = splats.logScales[from];
      subset.rotations[to] = splats.rotations[from];
    } else {
      std::ranges::copy(splats.cornersOf(from), subset.cornersOf(to).begin());
      subset.sigmas[to] = splats.sigmas[from];
    }
    subset.opacityLogits[to] = splats.opacityLogits[from];
    std::ranges::copy(splats.shOf(from).first(subset.shCount()), subset.shOf(to++).begin());
  }
  return subset;
}

// The same for any kind, where `kept` rises. A model that loses nothing is shared, not copied.
SharedModel sharedSubsetOf(const SharedModel& model, std::span<const size_t> kept, int maxShDegree);

}  // namespace terrazzo
