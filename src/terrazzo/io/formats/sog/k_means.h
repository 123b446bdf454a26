// Weighted k-means, with k-means++ seeds. Many centroids are found from the top down: the points are first cut into
// cells, and each cell gets centroids in proportion to its error.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "terrazzo/core/progress.h"

namespace terrazzo::sog {

// A strided view of points, one per row.
struct Rows {
  const float* first = nullptr;
  size_t stride = 0;  // floats from one row to the next
  size_t dimensions = 0;

  std::span<const float> operator[](size_t row) const { return {first + row * stride, dimensions}; }
};

struct Clusters {
  std::vector<float> centroids;  // tightly packed rows
  std::vector<uint32_t> labels;  // the centroid of each point
};

// Finds at most `count` clusters of the rows, which have one positive weight each. If no more than `count` rows differ,
// each is kept exactly. The result does not depend on the number of threads.
Clusters kMeans(const Rows& rows, std::span<const float> weights, size_t count, const ProgressListener& listener = {});

}  // namespace terrazzo::sog
