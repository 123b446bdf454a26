// Colours, textures and alpha modes, without light. Encoded as sRGB, 0.5 is 0.7354 and 0.25 is 0.5371.
#include "render/backends.h"

namespace terrazzo::test {
namespace {

using Materials = BackendTest;
TERRAZZO_BACKEND_SUITE(Materials);

constexpr glm::u8vec4 kBlackTexel{0, 0, 0, 255};
constexpr glm::u8vec4 kWhiteTexel{255};

Vec4d gray(double value) { return {value, value, value, 1}; }

Mesh unlit(Mesh mesh, Texture texture) {
  mesh.material = {.shading = Shading::Unlit, .baseColorTexture = std::move(texture)};
  return mesh;
}

Texture clamped(Texture texture) {
  texture.wrapU = texture.wrapV = Wrap::Clamp;
  return texture;
}

// The plane y = 1, with v = 1 - z / 16. Rows 22, 24 and 28 are at depths 64/6, 64/8 and 64/12: v is 1/3, 1/2 and 2/3.
Mesh runway() { return quad({Vec3(-4, 1, 16), Vec3(12, 1, 16), Vec3(12, 1, 0), Vec3(-4, 1, 0)}); }

TEST_P(Materials, StoredColorsAreInterpolatedAsTheyAreInPerspective) {
  Mesh mesh = painted(runway(), kRed);
  mesh.colors[2] = mesh.colors[3] = {kGreen, 1};
  add(mesh);
  const FloatImage image = picture();
  EXPECT_TRUE(pixelIs(image, 16, 22, {0.6667, 0.3333, 0, 1}));
  EXPECT_TRUE(pixelIs(image, 16, 24, {0.5, 0.5, 0, 1}));
  EXPECT_TRUE(pixelIs(image, 16, 28, {0.3333, 0.6667, 0, 1}));
}

TEST_P(Materials, FaceColorsAreUsedOnlyWithoutVertexColors) {
  Mesh mesh = painted(wall(4), kBlue, 0.5F);
  mesh.faceColors = {{0.2, 0, 0, 1}, {0, 0.8, 0, 0.25}};
  add(mesh);
  EXPECT_TRUE(everyPixelIs(picture(), {0, 0, 0.5, 0.5}));
  mesh.colors.clear();
  clear();
  add(mesh);
  EXPECT_TRUE(pixelIs(picture(), 5, 25, {0.2, 0, 0, 1}));
  EXPECT_TRUE(pixelIs(picture(), 25, 5, {0, 0.2, 0, 0.25}));
}

TEST_P(Materials, AnEdgePixelIsShadedInsideItsTriangle) {
  // Red rises from 0 to 1 over x = 8 to 8.25. The one sample there is half way; the pixel's centre would give 2.
  Mesh mesh = painted(rectangle({8, -4}, {8.25, 40}, 4), Vec3(0));
  mesh.colors[1] = mesh.colors[2] = {kRed, 1};
  add(mesh);
  EXPECT_TRUE(pixelIs(picture(), 8, 10, {0.125, 0, 0, 0.25}));
}

TEST_P(Materials, UnlitMultipliesInLinearLight) {
  // Texel 188 is 0.5029 in linear light, and 0.25 * 0.5029 encodes as 0.3897.
  Mesh mesh = unlit(wall(4), textureOf(1, 1, {{255, 255, 188, 255}}));
  mesh.material.baseColor = Vec4(0.5F);
  mesh.colors.assign(4, {1, 0.5, 0.5, 1});
  add(mesh);
  list.lighting = Lighting{};
  EXPECT_TRUE(everyPixelIs(picture(), {0.7354, 0.5371, 0.3897, 1}));
}

TEST_P(Materials, ATextureStartsAtItsTopLeftCorner) {
  Texture texture = textureOf(2, 2, {{255, 0, 0, 255}, {0, 255, 0, 255}, {0, 0, 255, 255}, kWhiteTexel});
  texture.nearest = true;
  add(unlit(rectangle({-1, -1}, {33, 33}, 4), texture));
  EXPECT_TRUE(everyPixelIs(
      picture(), [](int x, int y) { return Vec4d(y < 16 ? (x < 16 ? kRed : kGreen) : (x < 16 ? kBlue : kWhite), 1); }));
}

TEST_P(Materials, MagnifiedTexelsAreBlendedBetweenTheirCenters) {
  // The centres are at x = 8 and 26.
  Mesh mesh = unlit(rectangle({-1, -1}, {35, 35}, 4), clamped(textureOf(2, 1, {kBlackTexel, kWhiteTexel})));
  add(mesh);
  EXPECT_TRUE(pixelIs(picture(), 12, 5, gray(0.5371)));  // a quarter of the light
  EXPECT_TRUE(pixelIs(picture(), 21, 5, gray(0.8808)));  // three quarters
  mesh.material.shading = Shading::Stored;
  clear();
  add(mesh);
  EXPECT_TRUE(everyPixelIs(picture(), [](int x, int) { return gray(glm::clamp((x + 0.5 - 8) / 18, 0.0, 1.0)); }));
}

TEST_P(Materials, AnEmissiveTextureIsFilteredInLinearLight) {
  Mesh mesh = rectangle({-1, -1}, {35, 35}, 4);
  mesh.material = {.emissive = Vec3(1), .emissiveTexture = clamped(textureOf(2, 1, {kBlackTexel, kWhiteTexel}))};
  add(mesh);
  list.lighting = Lighting{};
  EXPECT_TRUE(pixelIs(picture(), 12, 5, gray(0.5371)));
}

TEST_P(Materials, TexturesArePerspectiveCorrect) {
  // Between the texels' centres the light is 2 v - 1/2.
  add(unlit(runway(), textureOf(1, 2, {kBlackTexel, kWhiteTexel})));
  const FloatImage image = picture();
  EXPECT_TRUE(pixelIs(image, 16, 22, gray(0.4450)));
  EXPECT_TRUE(pixelIs(image, 16, 24, gray(0.7354)));
  EXPECT_TRUE(pixelIs(image, 16, 28, gray(0.9228)));
}

TEST_P(Materials, TheLongerStepPicksTheMipLevel) {
  // Left of the image, level 0 is black. Level 1 is half the light, stored as 188 / 255. A step of sqrt(2) gives half
  // of that.
  const std::pair<Vec2, double> cases[] = {
      {{1, 1}, 0}, {{1.4142, 0.1}, 0.5385}, {{0.1, 1.4142}, 0.5385}, {{2, 1}, 0.736}, {{500, 500}, 0.736}};
  for (const auto& [texelsPerPixel, value] : cases) {
    Texture texture = clamped(textureOf(2, 2, {kBlackTexel, kWhiteTexel, kBlackTexel, kWhiteTexel}));
    const Vec2 scale = texelsPerPixel * 32.0F;  // the wall is 64 pixels wide
    texture.imageFromUv = {{scale.x, 0}, {0, scale.y}, {-scale.x, 0}};
    clear();
    add(unlit(wall(4), texture));
    EXPECT_TRUE(everyPixelIs(picture(), gray(value))) << texelsPerPixel.x << ", " << texelsPerPixel.y;
  }
}

TEST_P(Materials, EachAxisHasItsOwnWrapMode) {
  // Three texels of three pixels each, from u = -1 on. Red tells the column, and green the row.
  const std::pair<Wrap, std::string_view> modes[] = {
      {Wrap::Repeat, "01201201201"}, {Wrap::Clamp, "00001222222"}, {Wrap::Mirror, "21001221001"}};
  std::vector<glm::u8vec4> texels(9);
  for (int i = 0; i < 9; ++i) texels[i] = {i % 3 * 102, i / 3 * 102, 0, 255};
  for (int mode = 0; mode < 3; ++mode) {
    const auto& across = modes[mode];
    const auto& down = modes[(mode + 1) % 3];
    Texture texture = textureOf(3, 3, texels);
    texture = {.image = texture.image, .wrapU = across.first, .wrapV = down.first, .nearest = true, .uvSet = 1};
    Mesh mesh = unlit(rectangle({0, 0}, {36, 36}, 4), texture);
    mesh.uvs[1] = {{-1, -1}, {3, -1}, {3, 3}, {-1, 3}};
    clear();
    add(mesh);
    EXPECT_TRUE(everyPixelIs(picture(), [&](int x, int y) {
      return Vec4d(0.4 * (across.second[x / 3] - '0'), 0.4 * (down.second[y / 3] - '0'), 0, 1);
    })) << mode;
  }
}

TEST_P(Materials, AlphaModesIgnoreCutOrKeepAlpha) {
  // Alpha is 0.8 * 0.75 * the texel's 0.4 or 1: 0.24 on the left and 0.6 on the right.
  Texture texture = textureOf(2, 1, {{255, 0, 0, 102}, {255, 0, 0, 255}});
  texture.nearest = true;
  Mesh mesh = unlit(rectangle({-1, -1}, {33, 33}, 4), texture);
  mesh.material.baseColor.a = 0.8F;
  mesh.colors.assign(4, {kWhite, 0.75});
  const std::tuple<AlphaMode, float, Vec2d> cases[] = {{AlphaMode::Opaque, 0.5, {1, 1}},
                                                       {AlphaMode::Blend, 0.5, {0.24, 0.6}},
                                                       {AlphaMode::Mask, 0.5, {0, 1}},
                                                       {AlphaMode::Mask, 0.2, {1, 1}},
                                                       {AlphaMode::Mask, 0.7, {0, 0}}};
  for (const auto& [mode, cutoff, leftAndRight] : cases) {
    mesh.material.alphaMode = mode;
    mesh.material.alphaCutoff = cutoff;
    clear();
    add(mesh);
    add(veil(5, kGreen, 0.5F));
    const auto expected = [alphas = leftAndRight](int x, int) {
      return glm::mix(Vec4d(0, 0.5, 0, 0.5), Vec4d(1, 0, 0, 1), alphas[x < 16 ? 0 : 1]);
    };
    EXPECT_TRUE(everyPixelIs(picture(), expected)) << static_cast<int>(mode) << ", cut-off " << cutoff;
  }
}

TEST_P(Materials, AMaskIsCutBeforeTheInstanceFades) {
  Mesh mesh = painted(wall(4), kWhite, 0.6F);
  mesh.material.alphaMode = AlphaMode::Mask;
  add(mesh).opacity = 0.25F;
  EXPECT_TRUE(everyPixelIs(picture(), Vec4d(0.25)));
}

}  // namespace
}  // namespace terrazzo::test
