#include "terrazzo/model/anchors.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/model/anchors/decoder.h"
#include "terrazzo/model/edit/subset.h"

namespace terrazzo {
namespace {

bool areWithin(std::span<const float> values, float limit) {
  return std::ranges::all_of(values, [&](float value) { return std::abs(value) <= limit; });
}

const char* faultOfAnchor(const Anchors& anchors, size_t anchor) {
  constexpr float kLongestSight = 1.01F;  // leaves room for rounding
  const std::span<const float> row = anchors.rowOf(anchor);
  if (!isFinite(anchors.positions[anchor])) return "position";
  if (anchors.levels[anchor] > Anchors::kFinestLevel) return "level";
  if (!(glm::length(anchors.sights[anchor]) <= kLongestSight)) return "sight";
  if (!areWithin(row.first(Anchors::kOffsets).subspan(Anchors::kLogScale), Anchors::kLargestLog)) return "scale";
  return areWithin(row, Anchors::kLargestValue) ? nullptr : "feature or offset";
}

}  // namespace

float Anchors::largestScale(size_t anchor) const {
  const Vec3 logScale = vectorAt(anchor, kLogScale);
  return std::exp(std::max({logScale.x, logScale.y, logScale.z}));
}

void Anchors::resize(size_t count) {
  positions.resize(count, Vec3(0));
  levels.resize(count);
  sights.resize(count, Vec3(0));
  rows.resize(count * rowLength());
}

Anchors Anchors::picked(std::span<const size_t> anchors) const { return subsetOf(*this, anchors); }

void validateAnchors(const Anchors& anchors) {
  if (anchors.splatsEach < 1 || anchors.splatsEach > Anchors::kMostSplatsEach) {
    throw Error(fmt::format("an anchor must have from 1 to {} offsets", Anchors::kMostSplatsEach));
  }
  const size_t count = anchors.size();
  if (anchors.levels.size() != count || anchors.sights.size() != count ||
      anchors.rows.size() != count * anchors.rowLength() ||
      anchors.weights.size() != decoder::weightCount(anchors.splatsEach)) {
    throw Error("the arrays of its anchors disagree in length");
  }
  if (!(anchors.farthest > 0) || std::isinf(anchors.farthest)) throw Error("its farthest distance must be positive");
  if (anchors.margin && (!(*anchors.margin >= 0) || std::isinf(*anchors.margin)))
    throw Error("its margin must be 0 or more");
  if (!areWithin(anchors.weights, Anchors::kLargestValue)) throw Error("a weight of its decoder is out of range");
  for (size_t anchor = 0; anchor < count; ++anchor) {
    if (const char* fault = faultOfAnchor(anchors, anchor))
      throw Error(fmt::format("the {} of anchor {} is out of range", fault, anchor));
  }
}

}  // namespace terrazzo
