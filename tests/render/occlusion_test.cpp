#include "render/backends.h"
#include "support/matchers.h"
#include "support/random_scene.h"
#include "terrazzo/core/simd.h"
#include "terrazzo/render/cpu/cull/depth_pyramid.h"
#include "terrazzo/render/prepared/occluder_choice.h"

namespace terrazzo::test {
namespace {

class Occlusion : public BackendTest {
 protected:
  void hideBehind(Mesh mesh, double margin = 0, const Mat4d& worldFromMesh = Mat4d(1)) {
    list.occluders.push_back({share(std::move(mesh)), worldFromMesh, margin});
  }

  // A dot of about a pixel.
  void addDot(double x, double y, float depth) {
    add(Splat{.position = pointAt(x, y, depth), .sigma = Vec3(depth / 128), .color = kRed, .opacity = 0.9F});
  }

  bool shows(int x, int y) const { return valueAt(picture(), x, y).a > 0.5; }
};

TEST_P(Occlusion, HidesEveryKindBehindItAndIsNotDrawn) {
  const Mat4d behind = translation({0, 0, 12});
  add(randomGaussians(1, 300, 0), behind);
  add(randomTriangleSplats(2, 300, 0), behind);
  add(painted(rectangle({4, 4}, {20, 20}, 9), kGreen));
  add(painted(rectangle({4, 4}, {20, 20}, 8), kBlue, 0.5F));
  add(PointCloud{.positions = {pointAt(8, 8, 7)}});
  hideBehind(wall(4));
  EXPECT_TRUE(everyPixelIs(picture(), Vec4d(0), 0));
}

TEST_P(Occlusion, KeepsWhatIsInFrontOrWithinTheMargin) {
  addDot(4.5, 16.5, 3);
  addDot(16.5, 16.5, 4.9F);
  addDot(28.5, 16.5, 5.5F);
  hideBehind(wall(2), 0.5, scaling(Vec3d(2)));
  EXPECT_TRUE(shows(4, 16));
  EXPECT_TRUE(shows(16, 16));
  EXPECT_FALSE(shows(28, 16));
}

TEST_P(Occlusion, KeepsWhatIsBesideItOrReachesPastItsEdge) {
  addDot(4.5, 4.5, 8);
  addDot(28.5, 4.5, 8);
  add(Splat{.position = pointAt(14.5, 24.5, 8), .sigma = Vec3(0.5F), .opacity = 0.9F});
  hideBehind(rectangle({-1, -1}, {16, 34}, 4));
  EXPECT_FALSE(shows(4, 4));
  EXPECT_TRUE(shows(28, 4));
  EXPECT_TRUE(shows(14, 24));
}

TEST_P(Occlusion, HidesFromBothSidesButNotFromBehindTheCamera) {
  addDot(16.5, 16.5, 8);
  hideBehind(wall(4), 0, translation({0, 0, -8}));
  EXPECT_TRUE(shows(16, 16));
  hideBehind(wall(4), 0, scaling({-1, 1, 1}));
  EXPECT_FALSE(shows(16, 16));
}

TEST_P(Occlusion, CountsWhatEachTestRemoved) {
  const auto sixteenAt = [](const Vec3& place) {
    return std::vector(16, Splat{.position = place, .sigma = Vec3(0.01F)});
  };
  add(gaussiansOf(sixteenAt({0, 0, 8})));
  add(gaussiansOf(sixteenAt({100, 0, 8})));
  std::vector<Splat> mixed = sixteenAt({0, 0, 2});
  for (int i = 0; i < 5; ++i) mixed[i].position.z = 8;
  add(gaussiansOf(mixed));
  hideBehind(wall(4));
  const CullCounts counts = frame().counts;
  EXPECT_EQ(counts.groups.all, 3U);
  EXPECT_EQ(counts.groups.outside, 1U);
  EXPECT_EQ(counts.groups.hidden, 1U);
  EXPECT_EQ(counts.hiddenPrimitives, 5U);
}

TEST_P(Occlusion, NearClustersHideFarOnes) {
  addDot(16.5, 16.5, 8);
  hideBehind(wall(0.1));
  hideBehind(sphereCap(180, 60, 60), 0, translation({0, 0, 6}));
  const GroupCounts clusters = frame().counts.clusters;
  EXPECT_GT(clusters.all, 400U);
  EXPECT_EQ(clusters.all - clusters.outside - clusters.hidden, 1U);
}

TEST_P(Occlusion, ClustersThatAreDrawnFirstHideTogetherWithTheRest) {
  camera = frontCamera(256, 32);
  camera.focal = Vec2d(64);
  camera.principal = {128, 16};
  const auto at = [](double x, double y, double depth) { return Vec3(Vec3d(x - 128, y - 16, 64) * (depth / 64)); };
  hideBehind(quad({{at(-9, -9, 2), at(150, -9, 2), at(150, 41, 2), at(-9, 41, 2)}}));
  for (int i = 0; i < 20 * 20; ++i) {  // each is a cluster, and many blocks lie in several
    const glm::ivec2 tile(i % 20, i / 20);
    const auto corner = [&](int x, int y) { return at(149 + (tile.x + x) * 3.75, (tile.y + y) * 1.6, 4); };
    hideBehind(quad({{corner(0, 0), corner(1, 0), corner(1, 1), corner(0, 1)}}));
  }
  for (int x = 10; x < 256; x += 20) add(Splat{.position = at(x + 0.5, 6.5, 8), .sigma = Vec3(0.1F), .opacity = 0.9F});
  const FloatImage drawn = picture();
  for (int x = 10; x < 256; x += 20) EXPECT_EQ(valueAt(drawn, x, 6).a > 0.5, x > 224) << x;
}

TEST_P(Occlusion, TheDebugViewShowsWhatWasRemoved) {
  addDot(8.5, 16.5, 2);
  addDot(24.5, 16.5, 8);
  hideBehind(wall(4));
  list.debugView = DebugView::Hidden;
  const Vec4d kept = valueAt(picture(), 8, 16);
  const Vec4d removed = valueAt(picture(), 24, 16);
  EXPECT_GT(kept.g, 0.1);
  EXPECT_EQ(kept.r, kept.g);
  EXPECT_GT(removed.r, 0.2);
  EXPECT_EQ(removed.g, 0);
}

TEST_P(Occlusion, RefusesWhatCannotHide) {
  list.occluders = {{share(Gaussians{})}};
  EXPECT_THAT(errorOf([&] { frame(); }), testing::HasSubstr("must be a mesh"));
  list.occluders = {{share(wall(4)), Mat4d(1), -1}};
  EXPECT_THAT(errorOf([&] { frame(); }), testing::HasSubstr("margin"));
}

// Enough splats for opaque meshes to be worth a depth pass, on a grid at depth 12.
Gaussians crowd() {
  std::vector<Splat> splats;
  splats.reserve(260UL * 260);
  for (int i = 0; i < 260 * 260; ++i)
    splats.push_back({.position = Vec3(i % 260 - 130, i / 260 - 130, 100) * 0.12F, .sigma = Vec3(0.03F)});
  return gaussiansOf(splats);
}

TEST_P(Occlusion, AnOpaqueMeshHidesWithoutClosingASlitOfOneSample) {
  static const SharedModel kCrowd = share(crowd());
  list.instances.push_back({kCrowd});
  add(painted(rectangle({-200, -200}, {16.3, 200}, 4), kRed));
  add(painted(rectangle({16.45, -200}, {200, 200}, 4), kRed));
  const Frame drawn = frame();
  EXPECT_GT(drawn.counts.hiddenPrimitives, 500U);
  for (int y = 0; y < camera.height; ++y) EXPECT_GT(valueAt(drawn.floatColor, 16, y).g, 0.05) << y;

  list.instances[1].opacity = list.instances[2].opacity = 0.99F;
  EXPECT_EQ(frame().counts.hiddenPrimitives + frame().counts.groups.hidden, 0U);
}

// Opaque copies of the occluders are drawn, so whatever is rightly culled cannot show.
TEST_P(Occlusion, RemovesNothingThatShowsThroughAnyLens) {
  for (const Projection projection :
       {Projection::Pinhole, Projection::Orthographic, Projection::Fisheye, Projection::Equirectangular}) {
    size_t hidden = 0;
    for (uint32_t seed = 0; seed < 4; ++seed) {
      list = {};
      camera = frontCamera(150, 75);
      camera.lens.projection = projection;
      camera.focal = Vec2d(projection == Projection::Pinhole ? 70 : 150 / (2 * std::numbers::pi));
      camera.principal = {75, 37.5};
      add(randomGaussians(seed, 1500, 0), translation({0, 0, 4}) * scaling({4, 2, 2}));
      add(randomTriangleSplats(seed, 300, 0), translation({0, 0, 4}) * scaling({4, 2, 2}));
      const Mat4d floor = translation({0, 0, 2}) * rotation(25.0 * seed, {1, 0.3, 0.2});
      const Mat4d ball = translation({seed - 1.5, 0, 2});
      add(painted(quad({{{-9, -9, 0}, {0.5, -9, 0}, {0.5, 9, 0}, {-9, 9, 0}}}), kBlue), floor);
      add(painted(sphereCap(180, 8, 12), kGreen), ball);
      const FloatImage whole = picture();
      for (const Instance& mesh : std::span(list.instances).last(2))
        list.occluders.push_back({mesh.model, mesh.worldFromModel});
      const Frame culled = frame();
      hidden += culled.counts.hiddenPrimitives;
      EXPECT_TRUE(everyPixelIs(culled.floatColor, [&](int x, int y) { return valueAt(whole, x, y); }))
          << static_cast<int>(projection) << " " << seed;
    }
    EXPECT_GT(hidden, 200U) << static_cast<int>(projection);
  }
}

TEST(OccluderChoice, KeepsALightOneThatHidesMuchAndSkipsAHeavyOneThatHidesNothing) {
  const std::vector<Instance> instances{{share(randomGaussians(1, 200'000, 0)), translation({0, 0, 8})}};
  const std::vector<Occluder> occluders{{share(sphereCap(180, 100, 100)), translation({0, 0, 12})}, {share(wall(4))}};
  DerivedCache cache;
  Pass pass{instances, frontCamera()};
  pass.occluders = occluders;
  const std::vector<Occluder> kept = occludersThatPay(pass, cache);
  ASSERT_EQ(kept.size(), 1);
  EXPECT_EQ(kept[0].mesh, occluders[1].mesh);
}

INSTANTIATE_TEST_SUITE_P(, Occlusion, testing::ValuesIn(fastBackendNames()),
                         [](const auto& test) { return test.param; });

TEST(DepthPyramid, EachCellIsTheDeepestOfItsBlocksAndTheNextCells) {
  constexpr int kColumns = 37;
  constexpr int kRows = 11;
  const auto depthAt = [](int x, int y) { return static_cast<float>((x * 7919 + y * 104729) % 997); };
  cpu::DepthPyramid pyramid;
  pyramid.resize(4 * kColumns - 1, 4 * kRows - 3);
  for (int i = 0; i < kColumns * kRows; ++i)
    *pyramid.blocksAt(i % kColumns * 4, i / kColumns * 4) = depthAt(i % kColumns, i / kColumns);
  pyramid.build();
  for (int level = 0; level < 8; ++level) {
    for (int i = 0; i < kColumns * kRows; ++i) {
      const glm::ivec2 cell(i % kColumns >> level, i / kColumns >> level);
      float deepest = 0;
      for (int y = cell.y << level; y < std::min(kRows, (cell.y + 2) << level); ++y) {
        for (int x = cell.x << level; x < std::min(kColumns, (cell.x + 2) << level); ++x)
          deepest = std::max(deepest, depthAt(x, y));
      }
      ASSERT_EQ(pyramid.cells()[pyramid.starts()[level] + cell.y * pyramid.strides()[level] + cell.x], deepest);
    }
  }
}

}  // namespace
}  // namespace terrazzo::test
