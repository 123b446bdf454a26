// From depths to distances, and from distances to faces.
#include <gtest/gtest.h>

#include <random>

#include "support/mesh_measures.h"
#include "support/shapes.h"
#include "terrazzo/geometry/depth_fusion.h"
#include "terrazzo/geometry/dilation.h"
#include "terrazzo/geometry/isosurface.h"
#include "terrazzo/geometry/pieces.h"

namespace terrazzo::test {
namespace {

// The voxels from -8 to 7 along each axis.
DistanceVolume volumeOf(const std::function<float(const Vec3&)>& distanceAt) {
  DistanceVolume volume;
  for (int corner = 0; corner < 8; ++corner) {
    const Cell cell = cubeCorner(corner) - 1;
    volume.index.add(cell);
    DistanceVolume::Block& block = volume.blocks.emplace_back();
    for (int voxel = 0; voxel < DistanceVolume::kVoxels; ++voxel) {
      block.distances[voxel] = {distanceAt(cell * DistanceVolume::kSide + DistanceVolume::voxelOf(voxel)), 1};
      block.colors[voxel] = {255, 0, 0, 1};
    }
  }
  return volume;
}

DepthView frontView(const std::function<float(int x, int y)>& depthAt, uint8_t grey = 0) {
  DepthView view{frontCamera(), {33, 33, 1}, {33, 33, 4}};
  for (int pixel = 0; pixel < 33 * 33; ++pixel) view.depth.values[pixel] = depthAt(pixel % 33, pixel / 33);
  std::ranges::fill(view.color.values, grey);
  return view;
}

Mesh fused(const std::vector<DepthView>& views) {
  const DepthViews source{views.size(), [&](size_t view) { return views[view]; }};
  Mesh mesh = extractIsosurface(fuseDepths(source, {.voxel = 0.1, .noise = 4}));
  dropUnusedVertices(mesh);
  for (Vec3& position : mesh.positions) position *= 0.1F;
  return mesh;
}

TEST(Isosurface, ABallIsClosedAndFacesOutwards) {
  const Mesh mesh = extractIsosurface(volumeOf([](const Vec3& point) { return glm::length(point) - 6.1F; }));
  EXPECT_EQ(openEdgesOf(mesh), 0);
  EXPECT_EQ(mesh.size(), 2 * mesh.positions.size() - 4);  // Euler's formula
  EXPECT_NEAR(MeshMeasures(mesh).volume, 950.8, 30);
  for (const Vec3& position : mesh.positions) ASSERT_NEAR(glm::length(position), 6.1, 0.06);
}

TEST(Isosurface, NoiseOfEveryPatternIsClosed) {
  std::minstd_rand random;
  const Mesh mesh = extractIsosurface(volumeOf([&](const Vec3& point) {
    const bool isRim = glm::any(glm::greaterThan(glm::abs(point), Vec3(6)));
    return isRim || random() % 1000 < 500 ? 1.0F : -1.0F;
  }));
  EXPECT_GT(mesh.size(), 5000);
  EXPECT_EQ(openEdgesOf(mesh), 0);
}

TEST(Fusion, ASlopeIsFoundBetweenVoxelsAndFacesTheCamera) {
  // The plane z = 4.03 + x / 2. Column x looks along (x - 16) / 64.
  const Mesh mesh = fused({frontView([](int x, int) { return 4.03F / (1 - static_cast<float>(x - 16) / 128); })});
  for (const Vec3& position : mesh.positions) ASSERT_NEAR(position.z, 4.03 + position.x / 2, 0.003);
  EXPECT_LT(MeshMeasures(mesh).facing.z, -3.3);  // it is about 2 by 2, less a rim
}

TEST(Fusion, DepthsAndColorsAreAveraged) {
  const Mesh mesh =
      fused({frontView([](int, int) { return 3.92F; }, 51), frontView([](int, int) { return 4.12F; }, 153)});
  ASSERT_FALSE(mesh.positions.empty());
  for (const Vec3& position : mesh.positions) ASSERT_NEAR(position.z, 4.02, 1e-4);
  for (const Vec4& color : mesh.colors) ASSERT_NEAR(color.g, 0.4, 1e-4);
}

TEST(Fusion, AnEdgeIsNotJoinedToWhatLiesBehindIt) {
  const Mesh mesh = fused({frontView([](int x, int) { return x < 16 ? 3.05F : 5.05F; })});
  for (const Vec3& position : mesh.positions) ASSERT_NEAR(std::abs(position.z - 4.05), 1, 0.45);
  EXPECT_NEAR(MeshMeasures(mesh).bounds.size().z, 2, 0.01);
}

TEST(Fusion, EarlierViewsClearAwayWhatOnlyTheLastShows) {
  std::vector<DepthView> views(4, frontView([](int, int) { return 6.05F; }));
  views.push_back(frontView([](int, int) { return 3.05F; }));
  EXPECT_NEAR(MeshMeasures(fused(views)).bounds.min.z, 6.05, 1e-3);
}

TEST(Swelling, APointBecomesABall) {
  // A pixel is 1/16 wide at depth 4, so the next is at 4 - sqrt(0.1^2 - 0.0625^2).
  const FloatImage depth =
      dilated(frontView([](int x, int y) { return x == 16 && y == 16 ? 4 : DepthView::kEmpty; }), 0.1F).depth;
  EXPECT_NEAR(*depth.pixel(16, 16), 3.9, 1e-5);
  EXPECT_NEAR(*depth.pixel(17, 16), 3.9219, 2e-3);
  EXPECT_EQ(*depth.pixel(18, 16), DepthView::kEmpty);
}

}  // namespace
}  // namespace terrazzo::test
