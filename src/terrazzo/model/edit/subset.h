// Copies some of a model's primitives into a new model, or removes some in place.
#pragma once

#include <algorithm>
#include <cassert>
#include <span>
#include <vector>

#include "terrazzo/core/memory.h"
#include "terrazzo/model/primitives.h"

namespace terrazzo {

// Gathers the values at `indices`. An optional array that is empty stays empty.
template <class T>
std::vector<T> picked(const std::vector<T>& values, std::span<const size_t> indices) {
  std::vector<T> result(values.empty() ? 0 : indices.size());
  for (size_t i = 0; i < result.size(); ++i) result[i] = values[indices[i]];
  return result;
}

// Numbers the vertices in the order in which `triangles` use them, and returns the old number of each.
std::vector<size_t> renumberVertices(std::span<Triangle> triangles, size_t vertexCount);

// The primitives at `indices`, in that order. Splats also lose their SH above `maxShDegree`.
template <StoredInRows Kind>
Kind subsetOf(const Kind& kind, const auto& indices, [[maybe_unused]] int maxShDegree = kMaxShDegree) {
  assert(std::ranges::all_of(indices, [&](size_t index) { return index < kind.size(); }));
  Kind subset = emptyLike(kind);
  if constexpr (Splats<Kind>) subset.shDegree = std::min(kind.shDegree, maxShDegree);
  forEachArray(kind, [&](const auto& array) {
    const auto& from = array.in(kind);
    if (from.empty()) return;
    const size_t fromStride = array.strideIn(kind);
    const size_t toStride = array.strideIn(subset);
    resizeLarge(array.in(subset), std::size(indices) * toStride);
    auto to = array.in(subset).begin();
    for (const size_t index : indices) {
      for (size_t item = 0; item < toStride; ++item) *to++ = from[index * fromStride + item];
    }
  });
  return subset;
}

// Removes in place the primitives for which isRemoved(index) is true. The rest keep their order. `isRemoved` is called
// while rows are moving, so it must not read the model.
template <StoredInRows Kind>
void removePrimitives(Kind& kind, const auto& isRemoved) {
  const size_t count = kind.size();
  size_t firstRemoved = 0;
  while (firstRemoved < count && !isRemoved(firstRemoved)) ++firstRemoved;
  forEachArray(kind, [&](const auto& array) {
    auto& items = array.in(kind);
    if (items.empty()) return;
    const size_t stride = array.strideIn(kind);
    size_t end = firstRemoved * stride;
    for (size_t index = firstRemoved; index < count; ++index) {
      if (isRemoved(index)) continue;
      for (size_t item = 0; item < stride; ++item) items[end++] = items[index * stride + item];
    }
    items.resize(end);
  });
}

// As subsetOf(), for any kind. `kept` is in ascending order. A model that loses nothing is shared, not copied.
SharedModel sharedSubsetOf(const SharedModel& model, std::span<const size_t> kept, int maxShDegree);

}  // namespace terrazzo
