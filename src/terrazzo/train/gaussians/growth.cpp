#include "terrazzo/train/gaussians/growth.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/model/gaussians.h"
#include "terrazzo/train/gaussians/columns.h"

namespace terrazzo::train::gaussian {
namespace {

constexpr size_t kRowsATask = 4096;
constexpr float kIdleArea = 0.05F;  // in pixels
constexpr float kLeastOpacity = 0.01F;
constexpr float kSplitOffset = 0.7F;  // in deviations
constexpr double kMostGrowth = 0.3;

// Ages every Gaussian, and returns the rows of those that stay.
std::vector<uint32_t> survivors(const Growth& growth, LaneTable& table) {
  std::vector<uint32_t> rows;
  for (uint32_t row = 0; row < table.rows(); ++row) {
    float& idle = table.at(row, kIdleSteps);
    idle = table.at(row, kLargestArea) > kIdleArea ? 0 : idle + growth.steps;
    const float opacity = opacityFromLogit(table.at(row, kLogit)) - growth.fading * (1 - table.at(row, kBackdrop));
    if (opacity < kLeastOpacity || (idle > growth.maxIdleSteps && table.at(row, kBackdrop) == 0)) continue;
    table.at(row, kLogit) = logitFromOpacity(opacity);
    rows.push_back(row);
  }
  return rows;
}

// The `count` of `rows` with the highest scores, in rising order of row.
std::vector<uint32_t> mostStrained(std::span<const uint32_t> rows, size_t count, const LaneTable& table) {
  std::vector<std::pair<float, uint32_t>> ranked;
  for (const uint32_t row : rows) {
    const float score = table.at(row, kScore);
    if (score > 0 && table.at(row, kBackdrop) == 0) ranked.emplace_back(-score, row);
  }
  count = std::min(count, ranked.size());
  std::ranges::nth_element(ranked, ranked.begin() + static_cast<ptrdiff_t>(count));
  std::vector<uint32_t> chosen(count);
  for (size_t i = 0; i < count; ++i) chosen[i] = ranked[i].second;
  std::ranges::sort(chosen);
  return chosen;
}

// Two halves along the longest axis, which together have the centre and the covariance of the whole, and hide as much.
void split(size_t row, size_t newRow, LaneTable& table) {
  const float shrink = std::sqrt(1 - kSplitOffset * kSplitOffset);
  Vec3 logScale = table.vectorAt(row, kLogScale);
  const int axis = logScale.x >= std::max(logScale.y, logScale.z) ? 0 : logScale.y >= logScale.z ? 1 : 2;
  const Quat rotation(table.at(row, kRotation), table.vectorAt(row, kRotation + 1));
  const Vec3 shift = glm::mat3_cast(rotation)[axis] * (kSplitOffset * std::exp(logScale[axis]));
  const Vec3 center = table.vectorAt(row, kPosition);
  logScale[axis] += std::log(shrink);
  table.setVector(row, kLogScale, logScale);
  const float passed = std::pow(1 - opacityFromLogit(table.at(row, kLogit)), 1 / (2 * shrink));
  table.at(row, kLogit) = logitFromOpacity(1 - passed);
  for (size_t column = kMeans; column <= kSquareWeight; ++column) table.at(row, column) = 0;
  for (size_t column = 0; column < table.columns(); ++column) table.at(newRow, column) = table.at(row, column);
  table.setVector(row, kPosition, center - shift);
  table.setVector(newRow, kPosition, center + shift);
}

}  // namespace

void grow(const Growth& growth, LaneTable& table) {
  std::vector<uint32_t> rows = survivors(growth, table);
  if (rows.empty()) return;  // nothing could grow from none
  const size_t most = static_cast<size_t>(kMostGrowth * static_cast<double>(rows.size())) + 1;
  const size_t room = growth.target - std::min(growth.target, rows.size());
  const std::vector<uint32_t> parents = mostStrained(rows, std::min(room, most), table);
  const size_t firstNew = table.rows();
  table.resize(firstNew + parents.size());
  parallelRanges(parents.size(), kRowsATask, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) split(parents[i], firstNew + i, table);
  });
  for (size_t row = firstNew; row < table.rows(); ++row) rows.push_back(row);

  std::vector<Vec3> positions(rows.size());
  std::ranges::transform(rows, positions.begin(), [&](uint32_t row) { return table.vectorAt(row, kPosition); });
  std::vector<uint32_t> order = spatialOrder(positions, cpu::kLanes);
  for (uint32_t& index : order) index = rows[index];
  table.reorder(order);
  for (size_t group = 0; group < table.groups(); ++group)
    table.group(group)[kScore] = table.group(group)[kLargestArea] = {};
}

}  // namespace terrazzo::train::gaussian
