#include "render/backends.h"
#include "support/random_anchors.h"
#include "support/random_scene.h"
#include "terrazzo/model/anchors/baking.h"
#include "terrazzo/model/anchors/decoder.h"

namespace terrazzo::test {
namespace {

using AnchorDrawing = BackendTest;
TERRAZZO_BACKEND_SUITE(AnchorDrawing);

float& weightOf(Anchors& anchors, decoder::Network network, int row, int column) {
  return anchors.weights[(decoder::firstRow(network, anchors.splatsEach) + row) * decoder::kWidth + column];
}

// At the model's origin. Its one splat is half a unit along +X, grey, of opacity 0.6, and 0.125 in deviation.
Anchors loneAnchor(int level) {
  Anchors anchors{.farthest = 32};
  anchors.resize(1);
  anchors.levels[0] = level;
  anchors.weights.resize(decoder::weightCount(1));
  weightOf(anchors, decoder::kOpacity, decoder::kHiddenUnits, decoder::kHiddenUnits) = std::atanh(0.6F);
  std::fill_n(&anchors.rows[Anchors::kLogScale], 3, std::log(0.25F));
  anchors.rows[Anchors::kLogSpread] = std::log(0.5F);
  anchors.rows[Anchors::kOffsets] = 1;
  return anchors;
}

TEST_P(AnchorDrawing, AnAnchorIsTheSplatThatItDecodesTo) {
  add(Splat{.position = {0.5, 0, 4}, .color = Vec3(0.5F), .opacity = 0.6F});
  const FloatImage expected = picture();
  clear();
  add(loneAnchor(1), translation({0, 0, 4}));
  EXPECT_TRUE(everyPixelIs(picture(), [&](int x, int y) { return valueAt(expected, x, y); }));
}

TEST_P(AnchorDrawing, ColourFollowsTheDirectionInTheModel) {
  Anchors anchors = loneAnchor(1);
  anchors.rows[Anchors::kOffsets] = 0;
  weightOf(anchors, decoder::kColor, 0, decoder::kFeatures + 2) = 1;              // hidden unit 0 is max(0, z)
  weightOf(anchors, decoder::kColor, decoder::kHiddenUnits, 0) = std::log(3.0F);  // which takes red to 3/4
  Instance& instance = add(anchors, translation({0, 0, 4}));
  EXPECT_TRUE(pixelIs(picture(), 16, 16, 0.6 * Vec4d(0.75, 0.5, 0.5, 1)));
  instance.worldFromModel *= rotation(180, {0, 1, 0});
  EXPECT_TRUE(pixelIs(picture(), 16, 16, 0.6 * Vec4d(0.5, 0.5, 0.5, 1)));
}

TEST_P(AnchorDrawing, TheFeatureHasAnOpacityOfItsOwn) {
  Anchors anchors = loneAnchor(1);
  anchors.rows[Anchors::kOffsets] = 0;
  anchors.rows[3] = std::atanh(0.8F) - std::atanh(0.6F);
  add(anchors, translation({0, 0, 4}));
  EXPECT_TRUE(pixelIs(picture(), 16, 16, 0.8 * Vec4d(0.5, 0.5, 0.5, 1)));
}

TEST_P(AnchorDrawing, ALevelFadesOutOverOneDoublingOfDistance) {
  const auto alphaAt = [&](int level, double distance, double scale = 1) {
    Anchors anchors = loneAnchor(level);
    anchors.rows[Anchors::kOffsets] = 0;
    clear();
    add(anchors, translation({0, 0, distance}) * scaling(Vec3d(scale)));
    return valueAt(picture(), 16, 16).a;
  };
  EXPECT_NEAR(alphaAt(4, 4), 0.6, 0.003);
  EXPECT_NEAR(alphaAt(4, 4 * std::sqrt(2)), 0.3, 0.003);
  EXPECT_NEAR(alphaAt(4, 8), 0, 0.003);
  EXPECT_NEAR(alphaAt(4, 8, 2), 0.6, 0.003);
  EXPECT_NEAR(alphaAt(1, 1000), 0.6, 0.003);
}

using AnchorModels = ProcessorTest;
TERRAZZO_PROCESSOR_SUITE(AnchorModels);

TEST_P(AnchorModels, AreDrawnAsTheReferenceDoesAmongOtherKinds) {
  RandomScene scene = randomScene(2);
  const SharedModel model = share(randomAnchors(1, 70, 10));
  scene.list.instances.push_back({model, rotation(40, {1, 2, 3}) * scaling({-1, 1.3, 0.8}), 0.8F, 77});
  scene.list.instances.push_back({model, translation({0.5, 0, 0}), 1, 78, {.tint = {1, 0.5, 1}, .splatScale = 1.5F}});
  scene.list.instances.push_back({share(randomAnchors(2, 33, 3))});
  expectMatchesReference(GetParam(), scene.list, scene.camera);
  Camera parallel = frontCamera();
  parallel.lens.projection = Projection::Orthographic;
  parallel.focal = Vec2d(12);
  expectMatchesReference(GetParam(), {{{model, translation({0, 0, 4})}}}, parallel);
}

TEST_P(AnchorModels, OnlyTheProxyThatTheyWereTrainedWithCullsThemByTheirCentres) {
  // The centre is 1 behind a wall, and the splat reaches far past that wall's edge.
  Anchors anchors = loneAnchor(1);
  anchors.rows[Anchors::kOffsets] = 2;
  const SharedModel screen = share(rectangle({-8, -8}, {26, 40}, 3));
  const auto decoded = [&](std::optional<float> margin, std::vector<Occluder> occluders) {
    anchors.margin = margin;
    const DrawList list{.instances = {{share(anchors), translation({0, 0, 4})}}, .occluders = std::move(occluders)};
    return NamedBackend(namesOn(GetParam()).front()).render(list, frontCamera()).counts.decodedAnchors;
  };
  const Occluder own{.mesh = screen, .instanceCount = 1};
  const Occluder another{.mesh = screen, .firstInstance = 1, .instanceCount = 1};
  const Occluder ownAside{screen, translation({9, 0, 0}), 0, 0, 1};
  const Occluder anotherAside{screen, translation({9, 0, 0})};
  EXPECT_EQ(decoded(0.9F, {own}), 0U);
  EXPECT_EQ(decoded(0.9F, {anotherAside, own}), 0U);
  EXPECT_EQ(decoded(1.1F, {own}), 1U);
  EXPECT_EQ(decoded(std::nullopt, {own}), 1U);
  EXPECT_EQ(decoded(0.9F, {another}), 1U);
  EXPECT_EQ(decoded(0.9F, {another, ownAside}), 1U);
  EXPECT_EQ(decoded(std::nullopt, {{.mesh = share(wall(1))}}), 0U);

  anchors.margin = 0.9F;
  const Instance twin{share(anchors), translation({0, 0, 4})};
  const DrawList twins{.instances = {twin, twin}, .occluders = {own}};
  EXPECT_EQ(NamedBackend(namesOn(GetParam()).front()).render(twins, frontCamera()).counts.decodedAnchors, 1U);
}

TEST_P(AnchorModels, TheHiddenViewShowsThoseThatTheirCentresCulled) {
  // Two anchors in one batch. The centre of the first is behind a wall, and both splats are clear of it.
  Anchors anchors = loneAnchor(1);
  anchors.rows[Anchors::kOffsets] = 1.5;
  anchors = anchors.picked(std::vector<size_t>{0, 0});
  anchors.positions[1] = {-1.5, 0, 0};
  anchors.margin = 0.5F;
  const DrawList list{.instances = {{share(anchors), translation({0, 0, 4})}},
                      .debugView = DebugView::Hidden,
                      .occluders = {{.mesh = share(rectangle({8, -8}, {25, 40}, 3)), .instanceCount = 1}}};
  const FloatImage picture =
      NamedBackend(namesOn(GetParam()).front()).render(list, frontCamera(), {.floatColor = true}).floatColor;
  const Vec4d removed = valueAt(picture, 28, 16);
  const Vec4d kept = valueAt(picture, 4, 16);
  EXPECT_GT(removed.r, 0.1);
  EXPECT_EQ(removed.g, 0);
  EXPECT_GT(kept.g, 0.1);
  EXPECT_EQ(kept.r, kept.g);
}

TEST_P(AnchorModels, BakedGaussiansKeepTheColoursOfTheSidesThatWereSeen) {
  Anchors anchors = randomAnchors(3, 50, 4);
  std::ranges::fill(anchors.levels, 1);
  std::ranges::fill(anchors.sights, Vec3(0, 0, 0.8F));
  for (int unit = 0; unit < decoder::kHiddenUnits; ++unit) {
    for (int column = decoder::kFeatures; column < decoder::kFeatures + 3; ++column) {
      weightOf(anchors, decoder::kOpacity, unit, column) = weightOf(anchors, decoder::kShape, unit, column) = 0;
      weightOf(anchors, decoder::kColor, unit, column) *= 8;
    }
  }
  const NamedBackend backend(namesOn(GetParam()).back());
  const auto pictureOf = [&](Model model, int shOrder) {
    const Mat4d placed = translation({0, 0, 12}) * rotation(30, {0, 1, 0});
    return backend.render({{{share(std::move(model)), placed, 1, 1, {.shOrder = shOrder}}}}, frontCamera()).floatColor;
  };
  const FloatImage decoded = pictureOf(anchors, 3);
  EXPECT_GT(psnr(pictureOf(gaussiansOf(anchors), 3), decoded), 50);
  EXPECT_LT(psnr(pictureOf(gaussiansOf(anchors), 0), decoded), 45);
}

}  // namespace
}  // namespace terrazzo::test
