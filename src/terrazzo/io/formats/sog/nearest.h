// The inner loop of k-means.
#pragma once

#include <cstdint>
#include <span>

namespace terrazzo::sog {

// Points lie in blocks: the first coordinate of each point of a block, then the second of each, and so on.
inline constexpr size_t kPointsPerBlock = 16;

// Wherever a centroid is nearer to a point than `squaredDistances` says, updates that and the point's label. Centroids
// are rows, labelled from `firstLabel`, and the first wins a tie. Both arrays are padded to whole blocks.
void findNearer(std::span<const float> blocks, size_t dimensions, std::span<const float> centroids, uint32_t firstLabel,
                std::span<float> squaredDistances, std::span<uint32_t> labels);

}  // namespace terrazzo::sog
