#include "terrazzo/geometry/point_tiles.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/finite.h"
#include "terrazzo/core/median.h"
#include "terrazzo/geometry/cell_index.h"
#include "terrazzo/model/edit/spacing.h"

namespace terrazzo {
namespace {

constexpr double kMostTiles = 300'000;  // more would be finer than the voxels that are chosen without being asked
constexpr size_t kSpacingSamples = 20'000;
constexpr size_t kPlaneNeighbours = 16;
constexpr double kSamePlaneCosine = 0.7;  // a neighbour whose normal differs more is round a corner, or through a wall

// A square whose half side is this share of the distance to that neighbour leaves under 1% of a plane of random points
// open.
constexpr size_t kCoveringNeighbour = 6;
constexpr double kCoveringShare = 0.8;

constexpr double kStraySize = 8;       // times that of the median square
constexpr double kOpposedShare = 0.1;  // of nearest neighbours, above which the signs of normals mean nothing

// The spacing of a few of the points tells that of any number: on a surface, it falls with the root of the count.
double spacingOfMostTiles(const PointCloud& cloud) {
  constexpr uint64_t kPrimeStride = 2'654'435'761;  // does not alias with a scanner's rows
  std::vector<Vec3d> samples(std::min(cloud.size(), kSpacingSamples));
  for (size_t i = 0; i < samples.size(); ++i) samples[i] = cloud.positions[i * kPrimeStride % cloud.size()];
  return findSpacings(samples, kPlaneNeighbours).median * std::sqrt(samples.size() / kMostTiles);
}

// The mean of the points in each cell, with the normal of the first.
PointCloud mergedInCells(const PointCloud& cloud, double side) {
  PointCloud result;
  CellIndex cells;
  std::vector<float> counts;
  for (size_t point = 0; point < cloud.size(); ++point) {
    const uint32_t cell = cells.add(cellAt(Vec3d(cloud.positions[point]) / side));
    if (cell == counts.size()) {
      counts.push_back(0);
      result.positions.emplace_back(0);
      if (!cloud.colors.empty()) result.colors.emplace_back(0);
      if (!cloud.normals.empty()) result.normals.push_back(cloud.normals[point]);
    }
    const float share = 1 / ++counts[cell];
    result.positions[cell] += (cloud.positions[point] - result.positions[cell]) * share;
    if (!cloud.colors.empty()) result.colors[cell] += (cloud.colors[point] - result.colors[cell]) * share;
  }
  return result;
}

struct PointTile {
  Vec3 center;
  Mat3 axes;  // the normal is the first
  float halfSide;
  bool doubtful;  // it has no normal of its own, or one opposed to its nearest neighbour's
};

// The first column is `normal`, which has unit length.
Mat3d axesAbout(const Vec3d& normal) {
  const Vec3d across = glm::normalize(glm::cross(normal, std::abs(normal.x) < 0.5 ? Vec3d(1, 0, 0) : Vec3d(0, 1, 0)));
  return {normal, across, glm::cross(normal, across)};
}

// Zero if it has none.
Vec3d unitNormalOf(const PointCloud& cloud, size_t point) {
  return cloud.normals.empty() ? Vec3d(0) : unitOrZero(cloud.normals[point]);
}

PointTile tileAt(const PointCloud& cloud, const Neighbourhood& around) {
  const Vec3d point = cloud.positions[around.point];
  const Vec3d given = unitNormalOf(cloud, around.point);
  const bool hasNormal = given != Vec3d(0);
  Vec3d sum(0);
  Mat3d squares(0);
  double count = 0;
  for (const uint32_t other : around.nearest) {
    if (hasNormal && glm::dot(given, unitNormalOf(cloud, other)) < kSamePlaneCosine) continue;
    const Vec3d offset = Vec3d(cloud.positions[other]) - point;
    sum += offset;
    squares += glm::outerProduct(offset, offset);
    ++count;
  }
  const Vec3d mean = sum / count;
  const Mat3d axes = hasNormal ? axesAbout(given) : symmetricEigen(squares - glm::outerProduct(sum, mean)).axes;
  // On the plane, so that noise does not thicken the surface.
  return {point + axes[0] * glm::dot(axes[0], mean), axes,
          static_cast<float>(kCoveringShare * std::sqrt(around.squaredDistances[kCoveringNeighbour])),
          !(glm::dot(given, unitNormalOf(cloud, around.nearest[1])) > 0)};
}

}  // namespace

Mesh tilePoints(const PointCloud& cloud, std::optional<double> spacing, const ProgressListener& listener) {
  const double side = spacing ? *spacing : spacingOfMostTiles(cloud);
  if (!(side > 0)) return {};
  const PointCloud points = mergedInCells(cloud, side);
  if (points.size() <= kCoveringNeighbour) return {};
  std::vector<PointTile> tiles(points.size());
  forEachNeighbourhood(
      std::vector<Vec3d>(points.positions.begin(), points.positions.end()), kPlaneNeighbours,
      [&](const Neighbourhood& around) { tiles[around.point] = tileAt(points, around); }, listener);

  std::vector<double> sizes(tiles.size());
  std::ranges::transform(tiles, sizes.begin(), &PointTile::halfSide);
  const double largest = kStraySize * median(std::move(sizes));
  Mesh mesh;
  mesh.material = {.shading = Shading::Stored,
                   .twoSided = std::ranges::count_if(tiles, &PointTile::doubtful) > kOpposedShare * tiles.size()};
  for (size_t point = 0; point < tiles.size(); ++point) {
    const PointTile& tile = tiles[point];
    if (tile.halfSide > largest) continue;
    const auto first = static_cast<uint32_t>(mesh.positions.size());
    for (const Vec3& corner : {Vec3(0, -1, -1), Vec3(0, 1, -1), Vec3(0, 1, 1), Vec3(0, -1, 1)}) {
      mesh.positions.push_back(tile.center + tile.axes * corner * tile.halfSide);
    }
    mesh.triangles.insert(mesh.triangles.end(), {first + Triangle(0, 1, 2), first + Triangle(0, 2, 3)});
    if (!points.colors.empty()) mesh.faceColors.insert(mesh.faceColors.end(), 2, points.colors[point]);
  }
  return mesh;
}

}  // namespace terrazzo
