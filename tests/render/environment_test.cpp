// Meshes that are lit by a panorama or by the splats around them, and glass.
#include "render/backends.h"
#include "terrazzo/core/color.h"
#include "terrazzo/core/sphere_directions.h"
#include "terrazzo/render/light/probe_sources.h"

namespace terrazzo::test {
namespace {

// The function gets the shares of the picture's width and height.
std::shared_ptr<const FloatImage> panoramaOf(const std::function<Vec3(double across, double down)>& radiance) {
  FloatImage image(128, 64, 3);
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      for (int c = 0; c < 3; ++c) image.pixel(x, y)[c] = radiance((x + 0.5) / 128, (y + 0.5) / 64)[c];
    }
  }
  return std::make_shared<const FloatImage>(std::move(image));
}

class Environment : public BackendTest {
 protected:
  // A white card that faces the camera, which is towards the middle of a panorama.
  void addCard(float metallic, float roughness) {
    Mesh card = rectangle({12, 12}, {21, 21}, 4);
    card.material.metallic = metallic;
    card.material.roughness = roughness;
    add(card);
  }

  Vec3 linearAtMiddle() const { return linearColor(Vec4(valueAt(picture(), 16, 16))); }
};
TERRAZZO_BACKEND_SUITE(Environment);

TEST_P(Environment, AWhiteCardInAnEvenLightHasItsColor) {
  const Vec3 light(0.2, 0.4, 0.6);
  list.lighting = {.environment = EnvironmentLight{panoramaOf([&](double, double) { return light; })}};
  for (const Vec2& material : {Vec2(0, 1), Vec2(0, 0.3), Vec2(1, 0.05)}) {
    clear();
    addCard(material.x, material.y);
    EXPECT_LT(glm::distance(linearAtMiddle(), light), 0.04) << material.x << " " << material.y;
  }
}

TEST_P(Environment, AMirrorShowsWhatIsAheadAndAMattCardTheWholeHalf) {
  const auto panorama = panoramaOf([](double across, double down) {
    const double cosine = -std::cos(2 * std::numbers::pi * across) * std::sin(std::numbers::pi * down);
    return cosine > std::cos(std::numbers::pi / 6) ? kRed : cosine > 0 ? kGreen : kBlue;
  });
  list.lighting = {.environment = EnvironmentLight{panorama}};
  addCard(1, 0);
  EXPECT_LT(glm::distance(linearAtMiddle(), kRed), 0.05);
  clear();
  addCard(0, 1);
  // A cone of 30 degrees gives the square of its sine.
  EXPECT_LT(glm::distance(linearAtMiddle(), Vec3(0.25, 0.75, 0)), 0.06);
  list.lighting->environment->worldFromPanorama = rotation(180, {0, 1, 0});
  EXPECT_LT(glm::distance(linearAtMiddle(), kBlue), 0.06);
}

TEST_P(Environment, ACardTakesTheColorOfTheSplatsThatItFaces) {
  std::vector<Splat> room;
  for (int point = 0; point < 2000; ++point) {
    const Vec3 direction = sphereDirection(point, 2000);
    room.push_back({Vec3(0, 0, 4) + 8.0F * direction, Vec3(0.5F), 0.5F * (direction.z < 0 ? kRed : kBlue), 0.99F});
  }
  addCard(0, 1);
  add(gaussiansOf(room));
  list.lighting = {.environment = EnvironmentLight{}};
  EXPECT_LT(glm::distance(linearAtMiddle(), Vec3(0.214, 0, 0)), 0.02);
}

TEST(LightProbe, FindsTheSunOfAPanoramaWithItsEnergy) {
  // A quarter turn to the right of the middle is +X. Four pixels at 45 degrees cover 0.0068 steradians.
  const LightProbe probe = probeOfPanorama(*panoramaOf([](double across, double down) {
    return Vec3(std::abs(across - 0.75) < 1 / 128.0 && std::abs(down - 0.25) < 1 / 64.0 ? 1000 : 0.1);
  }));
  EXPECT_LT(glm::distance(probe.towardsMain, glm::normalize(Vec3(1, 1, 0))), 0.02);
  EXPECT_NEAR(probe.mainColor.g, 6.8 / std::numbers::pi, 0.2);
}

using Glass = BackendTest;
TERRAZZO_BACKEND_SUITE(Glass);

TEST_P(Glass, ASlantedSlabShiftsWhatIsBehindItAsSnellSays) {
  list.lighting = Lighting{};
  camera.lens.projection = Projection::Orthographic;
  camera.focal = Vec2d(16);
  add(Splat{.position = {0, 0, 8}, .opacity = 0.9F});
  Mesh slab = wall(4);
  slab.material = {.alphaMode = AlphaMode::Blend,
                   .baseColor = {1, 0.25, 1, 0.1},
                   .metallic = 0,
                   .roughness = 0,
                   .refraction = Refraction{.thickness = 1}};
  add(slab, translation({0, 0, 4}) * rotation(45, {0, 1, 0}) * translation({0, 0, -4}));
  const FloatImage image = picture();
  Vec2d sums(0);
  for (int x = 0; x < image.width; ++x) sums += valueAt(image, x, 16).r * Vec2d(x - 16, 1);
  const double turn = std::numbers::pi / 4 - std::asin(std::sin(std::numbers::pi / 4) / 1.5);
  EXPECT_NEAR(std::abs(sums.x / sums.y), 16 * std::sin(turn), 0.3);
  const Vec3 tinted = linearColor(Vec4(valueAt(image, 16 + static_cast<int>(sums.x / sums.y), 16)));
  EXPECT_NEAR(tinted.g / tinted.r, 0.25, 0.02);
}

}  // namespace
}  // namespace terrazzo::test
