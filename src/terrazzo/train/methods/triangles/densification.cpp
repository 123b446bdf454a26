#include "terrazzo/train/methods/triangles/densification.h"

#include <cmath>
#include <numbers>

#include "terrazzo/model/triangle_splats.h"
#include "terrazzo/render/prepared/packed_splats.h"
#include "terrazzo/train/methods/triangles/columns.h"

namespace terrazzo::train::triangle {
namespace {

using namespace splat;

constexpr float kDeadOpacity = 0.014F;
constexpr float kLeastPeakWeight = 0.022F;
constexpr float kLargeArea = 40;  // a triangle that covered more pixels is subdivided, and any other is cloned

// Maps a point of the triangle's plane, in units of its two scales, to an offset in the model.
Vec3 offsetInPlane(const LaneTable& table, size_t row, const Vec2& point) {
  return rotationAt(table, row) * Vec3(point * glm::exp(Vec2(table.vectorAt(row, kLogScale))), 0);
}

void scaleInPlane(LaneTable& table, size_t row, float factor) {
  for (size_t axis = 0; axis < 2; ++axis) table.at(row, kLogScale + axis) += std::log(factor);
}

void resetOptimizer(LaneTable& table, size_t row) {
  clearMoments(table, row);
  table.at(row, kPhaseMean) = table.at(row, kPhaseSquare) = 0;
}

size_t addCopy(LaneTable& table, size_t row) {
  table.resize(table.rows() + 1);
  table.copyRow(row, table.rows() - 1);
  return table.rows() - 1;
}

// Cuts a triangle into four at the midpoints of its edges. The middle one is the whole, halved and rotated by 180
// degrees.
void subdivide(LaneTable& table, size_t row) {
  const std::array<Vec3, 3> corners = cornersAt(table, row);
  scaleInPlane(table, row, 0.5F);
  for (const Vec3& corner : corners)
    table.setVector(addCopy(table, row), kPosition, (table.vectorAt(row, kPosition) + corner) / 2.0F);
  table.at(row, kPhase) *= -1;
  table.at(row, kPhase + 1) *= -1;
}

// The two clones lie on either side of the original's centre, and together block as much light.
void cloneInPlane(LaneTable& table, size_t row, Random& random) {
  constexpr float kShift = 0.2F;
  constexpr float kShrink = 0.85F;
  const float angle = 2 * std::numbers::pi_v<float> * random.unit();
  const Vec3 shift = offsetInPlane(table, row, kShift * Vec2(std::cos(angle), std::sin(angle)));
  const Vec3 center = table.vectorAt(row, kPosition);
  scaleInPlane(table, row, kShrink);
  table.at(row, kLogit) =
      logitFromOpacity(1 - std::pow(1 - opacityFromLogit(table.at(row, kLogit)), 1 / (2 * kShrink * kShrink)));
  table.setVector(addCopy(table, row), kPosition, center + shift);
  table.setVector(row, kPosition, center - shift);
}

// The statistics accumulate until the triangle passes this test, and then start again.
bool hasContributed(LaneTable& table, size_t row, bool byViews) {
  if (table.at(row, kPeakWeight) < kLeastPeakWeight || (byViews && table.at(row, kSeenBy) != kSeveralViews))
    return false;
  table.at(row, kPeakWeight) = table.at(row, kSeenBy) = 0;
  return true;
}

}  // namespace

std::array<Vec3, 3> cornersAt(const LaneTable& table, size_t row) {
  const Vec2 phase(table.at(row, kPhase), table.at(row, kPhase + 1));
  const Vec3 first = offsetInPlane(table, row, phase);
  const Vec3 second = offsetInPlane(table, row, {-phase.y, phase.x}) * kHalfRoot3;
  const Vec3 center = table.vectorAt(row, kPosition);
  return {center + first, center + (second - first / 2.0F), center - (second + first / 2.0F)};
}

// The corners lie on an ellipse. Its axes give the rotation and the scales, and the first corner's angle on it is the
// phase.
void setCorners(LaneTable& table, size_t row, const std::array<Vec3, 3>& corners) {
  constexpr double kThinnest = 1e-4;  // of the long axis
  const Vec3d center = (Vec3d(corners[0]) + Vec3d(corners[1]) + Vec3d(corners[2])) / 3.0;
  const Vec3d first = Vec3d(corners[0]) - center;
  const Vec3d second = (Vec3d(corners[1]) - Vec3d(corners[2])) / (2.0 * kHalfRoot3);
  const double phase = -std::atan2(2 * glm::dot(first, second), glm::dot(first, first) - glm::dot(second, second)) / 2;
  const Vec3d major = first * std::cos(phase) - second * std::sin(phase);
  const Vec3d minor = first * std::sin(phase) + second * std::cos(phase);
  const double length = std::max(glm::length(major), 1e-30);
  const double width = std::max(glm::length(minor), kThinnest * length);
  const Vec3d along = major == Vec3d(0) ? Vec3d(1, 0, 0) : major / length;
  const Vec3d across = width > kThinnest * length ? minor / width : Vec3d(anyPerpendicular(Vec3(along)));
  table.setVector(row, kPosition, center);
  setRotation(table, row, glm::normalize(glm::quat_cast(Mat3(along, across, glm::cross(along, across)))));
  table.at(row, kLogScale) = static_cast<float>(std::log(length));
  table.at(row, kLogScale + 1) = static_cast<float>(std::log(width));
  table.at(row, kPhase) = static_cast<float>(std::cos(phase));
  table.at(row, kPhase + 1) = static_cast<float>(std::sin(phase));
}

float solidScale(const LaneTable& table, size_t row) {
  if (table.at(row, kBackdrop) != 0) return 1;
  return std::sqrt(opacityFromLogit(table.at(row, kLogit)) * meanWindow(std::exp(table.at(row, kLogSigma))));
}

void makeSolid(LaneTable& table) {
  for (size_t row = 0; row < table.rows(); ++row) {
    scaleInPlane(table, row, solidScale(table, row));
    resetOptimizer(table, row);
  }
}

void densify(const Densification& densification, const DensificationRules& rules, Random random, LaneTable& table) {
  std::vector<uint32_t> rows = prune(
      densification, kDeadOpacity, [&](size_t row) { return hasContributed(table, row, rules.byViews); }, table);
  if (rows.empty()) return;  // an empty model could never recover

  // Taking the highest values of weight / exponential noise samples by weight, without replacement.
  std::vector<float> draws(table.rows());
  for (const uint32_t row : rows) draws[row] = random.unit();
  const auto samplingKey = [&](size_t row) {
    const float weight = rules.solid         ? 1
                         : rules.bySharpness ? std::exp(-table.at(row, kLogSigma))
                                             : opacityFromLogit(table.at(row, kLogit));
    return weight * table.at(row, kScore) / (1e-9F - std::log(1 - draws[row]));
  };
  const size_t firstNew = table.rows();
  const size_t end = firstNew + densification.roomForNew(rows.size());
  for (const uint32_t row : highestScoring(rows, end - firstNew, samplingKey, table)) {
    const bool isLarge = rules.solid || table.at(row, kLargestArea) > kLargeArea;
    if (table.rows() + (isLarge ? 3 : 1) > end) continue;
    resetOptimizer(table, row);
    if (isLarge) {
      subdivide(table, row);
    } else {
      cloneInPlane(table, row, random);
    }
  }
  sortSpatially(std::move(rows), firstNew, table);
}

}  // namespace terrazzo::train::triangle
