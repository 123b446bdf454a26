// Lit meshes, against appendix B of the glTF 2.0 specification. With a light of 1, the linear value is
// cos * ((1 - F) * diffuse + F * pi * D * V). Seen and lit head-on, V = 1/4 and pi * D = 1 / roughness^4.
#include "render/backends.h"
#include "terrazzo/core/color.h"

namespace terrazzo::test {
namespace {

constexpr DirectionalLight kHeadOn{.direction = {0, 0, 1}};
constexpr Vec4 kGray{0.5, 0.5, 0.5, 1};

Vec4d encoded(const Vec3d& linear) {
  return {srgbFromLinear(linear.r), srgbFromLinear(linear.g), srgbFromLinear(linear.b), 1};
}

class Lights : public BackendTest {
 protected:
  // The wall's diagonal stays clear of the middle of the picture.
  FloatImage wallOf(const Material& material, const Mat4d& placement = Mat4d(1)) {
    Mesh mesh = rectangle({-8, -30}, {70, 40}, 4);
    mesh.material = material;
    clear();
    add(mesh, placement);
    return picture();
  }

  testing::AssertionResult middleIs(const Material& material, const Vec3d& linear, double tolerance = kColorTolerance) {
    return pixelIs(wallOf(material), 16, 16, encoded(linear), tolerance);
  }
};
TERRAZZO_BACKEND_SUITE(Lights);

TEST_P(Lights, AMattSurfaceFollowsTheCosine) {
  list.lighting = {.directional = {kHeadOn}};
  EXPECT_TRUE(middleIs({.baseColor = kGray}, Vec3d(0.96 * 0.5 + 0.04 / 4)));
  // At 60 degrees V = 1/3. The direction need not be a unit vector.
  list.lighting->directional[0].direction = {std::sqrt(3), 0, 1};
  EXPECT_TRUE(middleIs({.baseColor = kGray}, Vec3d(0.5 * (0.96 * 0.5 + 0.04 / 3))));
  list.lighting->directional[0].direction = {0, 0, -1};
  EXPECT_TRUE(middleIs({.baseColor = kGray}, Vec3d(0)));
}

TEST_P(Lights, APointLightFallsWithTheSquareOfDistance) {
  list.lighting = {.point = {{.position = {0, 0, 2}, .color = Vec3(4)}}};
  EXPECT_TRUE(middleIs({.baseColor = kGray}, Vec3d(0.49)));
  list.lighting->point[0].position = Vec3d(0);
  EXPECT_TRUE(middleIs({.baseColor = kGray}, Vec3d(0.49 / 4)));
  list.lighting->point[0].range = 8;
  EXPECT_TRUE(middleIs({.baseColor = kGray}, Vec3d(0.49 / 4 * (1 - 1.0 / 16))));
}

TEST_P(Lights, ASpotLightFadesBetweenItsAngles) {
  // The cosines of its angles are 0.9 and 0.7.
  list.lighting = {.point = {{.color = Vec3(16)}}};
  for (const auto& [cosine, share] : {std::pair(0.95, 1.0), {0.8, 0.25}, {0.6, 0.0}}) {
    list.lighting->point[0].spot = {{std::sqrt(1 - cosine * cosine), 0, cosine}, std::acos(0.9), std::acos(0.7)};
    EXPECT_TRUE(middleIs({.baseColor = kGray}, Vec3d(0.49 * share))) << cosine;
  }
}

TEST_P(Lights, LightsAddInLinearLight) {
  list.lighting = {.directional = {{{0, 0, 1}, {1, 0.5, 0}}, {{0, 0, 1}, {1, 0, 0.25}}}};
  EXPECT_TRUE(middleIs({.baseColor = kGray}, 0.49 * Vec3d(2, 0.5, 0.25)));
}

TEST_P(Lights, AMetalReflectsItsBaseColor) {
  list.lighting = {.directional = {kHeadOn}};
  Material metal{.baseColor = {0.2, 0.1, 0.05, 1}, .metallic = 1};
  EXPECT_TRUE(middleIs(metal, Vec3d(0.2, 0.1, 0.05) / 4.0));
  metal.roughness = 0.5F;
  EXPECT_TRUE(middleIs(metal, Vec3d(0.2, 0.1, 0.05) * 4.0));
}

TEST_P(Lights, ATextureScalesRoughnessAndMetalness) {
  // Roughness 0.6 gives pi D V = 1.929. Metalness 0.4 mixes the metal's 0.5 * 1.929 with 0.48 + 0.04 * 1.929.
  list.lighting = {.directional = {kHeadOn}};
  const Texture texture = textureOf(1, 1, {{0, 153, 102, 255}});
  EXPECT_TRUE(middleIs({.baseColor = kGray, .metallic = 1, .metallicRoughnessTexture = texture},
                       Vec3d(0.4 * 0.9645 + 0.6 * 0.5572)));
}

TEST_P(Lights, AmbientLightShowsAboutTheBaseColorUnlessOccluded) {
  list.lighting = {.ambient = Vec3(1)};
  EXPECT_TRUE(middleIs({.baseColor = kGray}, Vec3d(0.5), 0.02));
  // 1 + 0.5 * (0.2 - 1) = 0.6 of the ambient light is left, and all of a directional one.
  const Material occluded{
      .baseColor = kGray, .occlusionStrength = 0.5F, .occlusionTexture = textureOf(1, 1, {{51, 255, 255, 255}})};
  EXPECT_TRUE(middleIs(occluded, Vec3d(0.3), 0.02));
  list.lighting = {.directional = {kHeadOn}};
  EXPECT_TRUE(middleIs(occluded, Vec3d(0.49)));
}

TEST_P(Lights, EmissionNeedsNoLightAndIsClampedBeforeBlending) {
  list.lighting = Lighting{};
  EXPECT_TRUE(middleIs({.emissive = {0.5, 0.5, 0.1}, .emissiveTexture = textureOf(1, 1, {{255, 188, 0, 255}})},
                       {0.5, 0.5 * 0.5029, 0}));
  EXPECT_TRUE(
      everyPixelIs(wallOf({.alphaMode = AlphaMode::Blend, .baseColor = Vec4(0.5F), .emissive = Vec3(9)}), Vec4d(0.5)));
}

TEST_P(Lights, MirroredWallsAndBacksAreLitLikeFronts) {
  list.lighting = {.directional = {kHeadOn}};
  for (const Mat4d& placement : {scaling({-1, 1, 1}), translation({0, 0, 8}) * rotation(180, {0, 1, 0})}) {
    EXPECT_TRUE(pixelIs(wallOf({.twoSided = true, .baseColor = kGray}, placement), 16, 16, encoded(Vec3d(0.49))));
  }
}

TEST_P(Lights, ANormalTextureTiltsRightAndUpInItsImage) {
  // The texel is (0.6, 0.2, 0.8039), of length 1.0229. Up in the picture is -y, and the wall faces -z.
  Material bumpy{.baseColor = kGray, .normalTexture = textureOf(1, 1, {{204, 153, 230, 255}})};
  list.lighting = {.directional = {kHeadOn}};
  // cos = 0.786, and V = 1 / (4 cos) for the height-correlated Smith term.
  EXPECT_TRUE(middleIs(bumpy, Vec3d(0.786 * 0.48 + 0.01)));
  EXPECT_TRUE(everyPixelIs(frame().normal, {0.5866, -0.1955, -0.7859, 0}));
  wallOf(bumpy, scaling({-1, 1, 1}));
  EXPECT_TRUE(pixelIs(frame().normal, 16, 16, {-0.5866, -0.1955, -0.7859, 0}));
  bumpy.normalScale = 0.5F;  // (0.3, 0.1, 0.8039) / 0.8639
  wallOf(bumpy);
  EXPECT_TRUE(everyPixelIs(frame().normal, {0.3473, -0.1158, -0.9306, 0}));
}

TEST_P(Lights, TheDefaultLightShowsShapeWithNoBlackOrBurntSide) {
  Mesh ball = sphereCap(180, 16, 24);
  ball.material.baseColor = kGray;
  add(ball);
  camera = Camera::lookAt({3, -4, 1}, Vec3d(0), {0, 1, 0}, 0.4, 33, 33);
  const FloatImage image = picture();
  double darkest = 1;
  double brightest = 0;
  for (size_t i = 0; i < image.values.size(); i += 4) {
    if (image.values[i + 3] < 0.99) continue;
    darkest = std::min<double>(darkest, image.values[i]);
    brightest = std::max<double>(brightest, image.values[i]);
  }
  EXPECT_GT(darkest, 0.2);
  EXPECT_LT(brightest, 0.95);
  EXPECT_GT(brightest - darkest, 0.2);
}

}  // namespace
}  // namespace terrazzo::test
