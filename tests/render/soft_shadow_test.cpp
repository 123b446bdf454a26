// The shapes of shadows on a floor, seen from straight above with a pixel of 1/32 unit. The casters are out of view.
#include "render/backends.h"

namespace terrazzo::test {
namespace {

// A level rectangle at a height.
Mesh slab(const Vec2& low, const Vec2& high, float y) {
  return painted(quad({Vec3(low.x, y, low.y), Vec3(high.x, y, low.y), Vec3(high.x, y, high.y), Vec3(low.x, y, high.y)}),
                 kWhite);
}

class FloorShadows : public BackendTest {
 protected:
  FloorShadows() {
    camera = Camera::lookAt({0, 0.02, 0}, Vec3d(0), {0, 0, -1}, 1, 64, 64);
    camera.lens.projection = Projection::Orthographic;
    camera.focal = Vec2d(32);
    add(gaussiansOf(floorOfSplats(0.5F, 2, kWhite)));
  }

  void sunFromAbove(double softness) {
    list.lighting = {.directional = {{.shadow = Shadow{.strength = 1, .size = 256, .softness = softness}}}};
  }

  // Returns how much of the middle row is in shadow, and how much in part shadow, in units.
  Vec2d widthsOfShadow() const {
    const FloatImage image = picture();
    Vec2d widths(0);
    for (int x = 0; x < image.width; ++x) {
      const double dark = 1 - valueAt(image, x, 32).r;
      widths += Vec2d(dark, dark > 0.05 && dark < 0.95) / 32.0;
    }
    return widths;
  }
};
TERRAZZO_BACKEND_SUITE(FloorShadows);

TEST_P(FloorShadows, AThinBarsShadowOnCoarseSplatsIsThatOnAMesh) {
  sunFromAbove(4);
  add(slab({-0.04, -0.8}, {0.04, 0.8}, 0.3F), rotation(30, {0, 1, 0}));
  const FloatImage onSplats = picture();
  list.instances[0].model = share(slab(Vec2(-1.1F), Vec2(1.1F), 0));
  const FloatImage onMesh = picture();
  double both = 0;
  double either = 0;
  for (size_t i = 0; i < onMesh.values.size(); i += 4) {
    both += onSplats.values[i] < 0.5 && onMesh.values[i] < 0.5;
    either += onSplats.values[i] < 0.5 || onMesh.values[i] < 0.5;
  }
  EXPECT_NEAR(either, 0.08 * 1.6 * 32 * 32, 15);
  EXPECT_GE(both / either, 0.9);
}

TEST_P(FloorShadows, AnEdgeBlursWithTheCastersHeight) {
  sunFromAbove(10);
  add(slab(Vec2(-0.5F), Vec2(0.5F), 0));
  for (const double height : {0.1, 1.0, 2.0}) {
    list.instances[1].worldFromModel = translation({0, height, 0});
    const Vec2d widths = widthsOfShadow();
    const double penumbra = 2 * height * std::tan(glm::radians(5.0));
    EXPECT_NEAR(widths.x, 1, 0.06) << height;
    EXPECT_NEAR(widths.y / 2, 0.8 * penumbra, 0.25 * penumbra + 0.03) << height;
  }
}

TEST_P(FloorShadows, ALampsShadowGrowsWithItsDistance) {
  add(slab(Vec2(-0.25F), Vec2(0.25F), 1));
  const PointLight lamp{.position = {0, 2, 0}, .shadow = Shadow{.strength = 1, .size = 256, .softness = 0}};
  list.lighting = {.point = {lamp}};
  EXPECT_NEAR(widthsOfShadow().x, 1, 0.04);
  list.lighting->point[0].spot = PointLight::Spot{.innerAngle = 0.7};
  EXPECT_NEAR(widthsOfShadow().x, 1, 0.04);
  // With a mesh above it too, the lamp needs a map on every side.
  list.lighting = {.point = {lamp}};
  add(slab(Vec2(-1), Vec2(1), 3));
  EXPECT_NEAR(widthsOfShadow().x, 1, 0.04);
}

TEST_P(FloorShadows, ACapturedCeilingPutsTheLightOutOnlyIfAsked) {
  sunFromAbove(0);
  list.instances[0].model = share(slab(Vec2(-1.1F), Vec2(1.1F), 0));
  add(gaussiansOf(floorOfSplats(0.5F, 8, kWhite)), translation({0, 2.5, 0}));
  EXPECT_NEAR(widthsOfShadow().x, 0, 0.01);
  list.lighting->directional[0].shadow->reach = 5;
  EXPECT_NEAR(widthsOfShadow().x, 2, 0.05);
}

TEST_P(FloorShadows, ATableInTheOpenIsNoCeiling) {
  sunFromAbove(0);
  list.instances[0].model = share(slab(Vec2(-1.1F), Vec2(1.1F), 0));
  std::vector<Splat> splats = floorOfSplats(0.25F, 1.5F, kWhite);
  for (int bush = 0; bush < 60; ++bush)
    splats.push_back({10.0F * Vec3(std::cos(bush), 0.1, std::sin(bush)), Vec3(0.6F), kGreen, 0.99F});
  add(gaussiansOf(splats), translation({0, 0.5, 0}));
  EXPECT_NEAR(widthsOfShadow().x, 2, 0.05);
}

// The upper half of a closed shell around the origin.
Gaussians domeOfSplats(float radius) {
  constexpr int kCount = 400;
  std::vector<Splat> splats;
  for (int i = 0; i < kCount; ++i) {
    const double height = (i + 0.5) / kCount;
    const double across = std::sqrt(1 - height * height);
    const Vec3 direction(across * std::cos(2.4 * i), height, across * std::sin(2.4 * i));
    splats.push_back({radius * direction, Vec3(0.08F * radius), kWhite, 0.99F});
  }
  return gaussiansOf(splats);
}

TEST_P(FloorShadows, AnObjectAroundTheMeshesCenterIsNoCeiling) {
  sunFromAbove(0);
  list.instances[0].model = share(slab(Vec2(-1.1F), Vec2(1.1F), 0));
  add(domeOfSplats(0.25F), translation({0, 0.05, 0}));
  add(gaussiansOf(floorOfSplats(0.05F, 0.1F, kWhite)), translation({0.7, 2, 0}));
  const FloatImage image = picture();
  EXPECT_LT(valueAt(image, 54, 32).r, 0.2) << "under the other object";
  EXPECT_GT(valueAt(image, 10, 32).r, 0.9);
}

TEST_P(FloorShadows, ARoomOnAHugeFloorKeepsItsCeiling) {
  sunFromAbove(0);
  list.instances[0].model = share(slab(Vec2(-30), Vec2(30), 0));
  add(slab({1.5, 1.5}, {1.8, 1.8}, 0.4F));
  add(domeOfSplats(4));
  EXPECT_NEAR(widthsOfShadow().x, 0, 0.01);
}

TEST_P(FloorShadows, ABallTakesTheShareOfAmbientLightThatItCovers) {
  list.lighting = {.ambient = Vec3(1), .ambientOcclusion = 1};
  add(sphereCap(180, 16, 24), translation({0, 0.4, 0}) * scaling(Vec3d(0.3)));
  const FloatImage image = picture();
  double last = 0;
  for (const int column : {32, 40, 48, 63}) {
    const double covered = 0.3 * 0.3 * 0.4 / std::pow(std::hypot((column - 31.5) / 32, 0.4), 3);
    const double left = valueAt(image, column, 32).r;
    EXPECT_NEAR(left, 1 - covered, 0.15) << column;
    EXPECT_GT(left, last) << column;
    last = left;
  }
}

}  // namespace
}  // namespace terrazzo::test
