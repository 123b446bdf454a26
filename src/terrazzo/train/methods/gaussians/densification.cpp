#include "terrazzo/train/methods/gaussians/densification.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/parallel.h"
#include "terrazzo/model/gaussians.h"
#include "terrazzo/train/methods/splats/columns.h"

namespace terrazzo::train::gaussian {
namespace {

using namespace splat;

constexpr float kLeastOpacity = 0.04F;
constexpr float kIdleArea = 0.05F;  // in pixels
constexpr float kAreaExponent = 0.15F;
constexpr float kSplitOffset = 0.7F;  // in deviations

// Splits a Gaussian in two along its longest axis. Together the halves keep its centre and its covariance, and block as
// much light.
void split(size_t row, size_t newRow, LaneTable& table) {
  const float shrink = std::sqrt(1 - kSplitOffset * kSplitOffset);
  Vec3 logScale = table.vectorAt(row, kLogScale);
  const int axis = logScale.x >= std::max(logScale.y, logScale.z) ? 0 : logScale.y >= logScale.z ? 1 : 2;
  const Vec3 shift = glm::mat3_cast(rotationAt(table, row))[axis] * (kSplitOffset * std::exp(logScale[axis]));
  const Vec3 center = table.vectorAt(row, kPosition);
  logScale[axis] += std::log(shrink);
  table.setVector(row, kLogScale, logScale);
  const float passed = std::pow(1 - opacityFromLogit(table.at(row, kLogit)), 1 / (2 * shrink));
  table.at(row, kLogit) = logitFromOpacity(1 - passed);
  clearMoments(table, row);
  table.copyRow(row, newRow);
  table.setVector(row, kPosition, center - shift);
  table.setVector(newRow, kPosition, center + shift);
}

}  // namespace

void densify(const Densification& densification, LaneTable& table) {
  const auto hasShown = [&](size_t row) { return table.at(row, kLargestArea) > kIdleArea; };
  std::vector<uint32_t> rows = prune(densification, kLeastOpacity, hasShown, table);
  if (rows.empty()) return;  // an empty model could never recover
  // Of two Gaussians with the same gradient, the one that contributes more to the pictures gains more from a split.
  const auto scoreOf = [&](size_t row) {
    return table.at(row, kScore) * std::sqrt(opacityFromLogit(table.at(row, kLogit))) *
           std::pow(table.at(row, kLargestArea) + kIdleArea, kAreaExponent);
  };
  std::vector<uint32_t> parents = highestScoring(rows, densification.roomForNew(rows.size()), scoreOf, table);
  std::ranges::sort(parents);
  const size_t firstNew = table.rows();
  table.resize(firstNew + parents.size());
  parallelRanges(parents.size(), kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) split(parents[i], firstNew + i, table);
  });
  sortSpatially(std::move(rows), firstNew, table);
}

}  // namespace terrazzo::train::gaussian
