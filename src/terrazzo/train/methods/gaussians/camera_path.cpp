#include "terrazzo/train/methods/gaussians/camera_path.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/parallel.h"
#include "terrazzo/train/methods/splats/columns.h"
#include "terrazzo/train/methods/splats/densification.h"
#include "terrazzo/train/methods/splats/rates.h"

namespace terrazzo::train::gaussian {
namespace {

using namespace splat;

constexpr float kVeilReach = 3;          // in deviations
constexpr float kPathDeviation = 0.04F;  // of a segment's length, since the photographer did not walk straight
// This is a share of a segment's length. A segment may cut the corner of a wall, whose finer splats then stay.
constexpr float kLeastVeilSize = 0.02F;

float distanceFromOrigin(const Vec3& from, const Vec3& to) {
  const Vec3 along = to - from;
  return glm::length(from +
                     along * std::clamp(-glm::dot(from, along) / std::max(glm::dot(along, along), 1e-30F), 0.0F, 1.0F));
}

float largestDeviation(const LaneTable& table, size_t row) {
  const Vec3 logs = table.vectorAt(row, kLogScale);
  return std::exp(std::max({logs.x, logs.y, logs.z}));
}

bool runsThrough(const PathSegment& segment, const LaneTable& table, size_t row, float deviation) {
  const Vec3 from = segment.from - table.vectorAt(row, kPosition);
  const Vec3 to = segment.to - table.vectorAt(row, kPosition);
  const float length = glm::distance(from, to);
  const float width = table.at(row, kLogit) < 0 ? kPathDeviation * length : 0;  // an opaque one may be a wall
  if (deviation < kLeastVeilSize * length || distanceFromOrigin(from, to) > kVeilReach * (deviation + width))
    return false;
  const Mat3 axes = glm::mat3_cast(rotationAt(table, row));
  const Vec3 scale = glm::sqrt(glm::exp(2.0F * table.vectorAt(row, kLogScale)) + width * width);
  return distanceFromOrigin(from * axes / scale, to * axes / scale) < kVeilReach;
}

}  // namespace

std::vector<PathSegment> pathThrough(std::span<const Camera> cameras, const Vec3d& origin) {
  constexpr double kLeastCosine = 0.7;  // between two directions of view
  constexpr double kLongestRatio = 3;   // of the second segment to the first; the path ends where there is none
  std::vector<PathSegment> path;
  for (const Camera& camera : cameras) {
    const auto nearestBeyond = [&](const Vec3d& taken, double limit) {
      Vec3d nearest(0);
      for (const Camera& other : cameras) {
        const Vec3d offset = other.position - camera.position;
        const double distance = glm::length(offset);
        if (!(distance > 0 && distance < limit) || glm::dot(offset, taken) > 0 ||
            glm::dot(other.worldFromCamera[2], camera.worldFromCamera[2]) < kLeastCosine)
          continue;
        nearest = offset;
        limit = distance;
      }
      return nearest;
    };
    const Vec3d first = nearestBeyond(Vec3d(0), kInfinity);
    for (const Vec3d& offset : {first, nearestBeyond(first, kLongestRatio * glm::length(first))}) {
      if (offset != Vec3d(0)) path.push_back({camera.position - origin, camera.position + offset - origin});
    }
  }
  return path;
}

// Neighbouring rows lie close together, so each run of them is first tested as one box.
void clearPath(std::span<const PathSegment> path, LaneTable& table) {
  constexpr size_t kRowsPerBox = 256;
  parallelRanges(table.rows(), kRowsPerBox, [&](size_t begin, size_t end) {
    std::vector<float> deviations;
    Box box;
    for (size_t row = begin; row < end; ++row) {
      const float reach = kVeilReach * deviations.emplace_back(largestDeviation(table, row));
      box.add(table.vectorAt(row, kPosition) - reach);
      box.add(table.vectorAt(row, kPosition) + reach);
    }
    const Vec3 center = box.center();
    for (const PathSegment& segment : path) {
      if (distanceFromOrigin(segment.from - center, segment.to - center) >
          glm::length(box.size()) / 2 + kVeilReach * kPathDeviation * glm::distance(segment.from, segment.to))
        continue;
      for (size_t row = begin; row < end; ++row) {
        const bool mayGo = table.at(row, kBackdrop) == 0 && table.at(row, kIdleSteps) >= 0;
        if (mayGo && runsThrough(segment, table, row, deviations[row - begin]))
          table.at(row, kLogit) = Rates().minLogit;
      }
    }
  });
}

}  // namespace terrazzo::train::gaussian
