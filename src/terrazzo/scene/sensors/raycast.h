// Casts arrays of rays into a scene, and scans it with a lidar.
#pragma once

#include "terrazzo/scene/scene.h"
#include "terrazzo/scene/sensors/tracer.h"

namespace terrazzo::sensors {

// One item for each ray. A miss has an infinite distance, the id 0, a zero normal and a point that is not a number.
struct Hits {
  std::vector<float> distances;
  std::vector<uint32_t> ids;
  std::vector<Vec3> normals;
  std::vector<Vec3d> points;
};

// `origins` has one item, or one for each direction. Directions may have any length but zero, and a ray with a NaN
// misses. Throws Error for any other ray, and for an invalid range.
Hits raycast(std::span<const Instance> instances, std::span<const Vec3d> origins, std::span<const Vec3d> directions,
             const Range& range = {}, const ProgressListener& listener = {});

// The pattern's directions, and the normals and points that come back, are in the sensor's frame. Throws Error unless
// the pose only turns and moves.
Hits scanWithLidar(const Scene& scene, double time, const Mat4d& worldFromSensor, std::span<const Vec3d> pattern,
                   const Range& range = {}, const ProgressListener& listener = {});

// Returns a row of directions for each elevation, in degrees above the XY plane. Each row starts along +X and turns
// once towards +Y. Throws Error for an elevation past a pole, or a count of columns outside 1..kMaxLidarColumns.
inline constexpr int kMaxLidarColumns = 1 << 20;
std::vector<Vec3d> spinningPattern(std::span<const double> elevations, int columns);

}  // namespace terrazzo::sensors
