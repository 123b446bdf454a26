#include "support/random_anchors.h"

#include <random>

#include "terrazzo/model/anchors/decoder.h"

namespace terrazzo::test {

Anchors randomAnchors(uint32_t seed, size_t count, int splatsEach) {
  std::mt19937 engine(seed);
  const auto signedUnit = [&] { return static_cast<float>(engine() % 2049) / 1024 - 1; };
  Anchors anchors{.splatsEach = splatsEach, .farthest = 8};
  anchors.resize(count);
  anchors.weights.resize(decoder::weightCount(splatsEach));
  for (float& weight : anchors.weights) weight = signedUnit() / 4;
  for (size_t splat = 0; splat < static_cast<size_t>(splatsEach); ++splat)
    anchors.weights[(decoder::kHiddenUnits + splat + 1) * decoder::kWidth - 1] = 0.5F;  // most are then drawn
  for (size_t anchor = 0; anchor < count; ++anchor) {
    anchors.positions[anchor] = {signedUnit(), signedUnit(), signedUnit()};
    anchors.levels[anchor] = anchor % 5;
    const std::span<float> row = anchors.rowOf(anchor);
    for (float& value : row.first(Anchors::kOffsets + 3 * splatsEach)) value = signedUnit();
    for (int column = Anchors::kLogScale; column < Anchors::kOffsets; ++column) row[column] = row[column] / 2 - 1.75F;
  }
  return anchors;
}

}  // namespace terrazzo::test
