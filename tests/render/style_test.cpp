#include "render/backends.h"
#include "support/random_scene.h"
#include "terrazzo/core/error.h"
#include "terrazzo/model/edit/subset.h"
#include "terrazzo/model/splat_mask.h"

namespace terrazzo::test {
namespace {

using Styles = BackendTest;
TERRAZZO_BACKEND_SUITE(Styles);

TEST_P(Styles, TintMultipliesSplatsAndMeshes) {
  add(veil(2, kWhite, 0.5F)).style.tint = {1, 0.5, 0};
  add(painted(wall(4), Vec3(0.8F))).style.tint = {0, 0.5, 1};
  EXPECT_TRUE(everyPixelIs(picture(), {0.5, 0.45, 0.4, 1}));
}

TEST_P(Styles, SplatScaleWidensEachSplatInPlace) {
  // Its centre is four pixels outside the picture. Sigma goes from half a pixel to four.
  add(Splat{.position = pointAt(-3.5, 16.5, 4), .sigma = {1 / 32.0F, 1 / 32.0F, 0}}).style.splatScale = 8;
  EXPECT_TRUE(pixelIs(picture(), 0, 16, Vec4d(0.5 * std::exp(-0.5 * 16 / 16.3))));
}

TEST_P(Styles, OpacityScaleStopsAtOne) {
  Instance& instance = add(veil(4, kWhite, 0.2F));
  instance.opacity = 0.5F;
  instance.style.opacityScale = 3;
  EXPECT_TRUE(everyPixelIs(picture(), Vec4d(0.3)));
  instance.style.opacityScale = 30;
  EXPECT_TRUE(everyPixelIs(picture(), Vec4d(0.5)));
}

TEST_P(Styles, ShOrderAndShOnlyChooseTheTerms) {
  // Seen along +Z, the zonal terms of degrees 1 and 2 are 0.4886 and 0.6308.
  Gaussians gaussians = gaussiansOf({veil(4, Vec3(0.2F), 0.5F)}, 2);
  gaussians.sh[2] = Vec3(0.2F / 0.4886F);
  gaussians.sh[6] = Vec3(0.1F / 0.6308F);
  Style& style = add(gaussians).style;
  for (const auto& [order, only, color] :
       {std::tuple(3, false, 0.5), {1, false, 0.4}, {0, false, 0.2}, {2, true, 0.8}}) {
    style = {.shOrder = order, .shOnly = only};
    EXPECT_TRUE(pixelIs(picture(), 16, 16, {Vec3d(color / 2), 0.5})) << order;
  }
}

TEST_P(Styles, CutoutsChooseByCentre) {
  const std::array<Vec2d, 3> places{Vec2d(16.5, 16.5), {23.5, 23.5}, {4.5, 16.5}};
  std::vector<Splat> splats;
  splats.reserve(places.size());
  for (const Vec2d& place : places) splats.push_back({.position = pointAt(place.x, place.y, 4), .sigma = Vec3(0.01F)});
  Style& style = add(gaussiansOf(splats)).style;
  const auto shown = [&] {
    std::string marks;
    for (const Vec2d& place : places) marks += valueAt(picture(), place.x, place.y).a > 0.4 ? 'x' : '-';
    return marks;
  };
  // Eight pixels each way, so the second splat is in a corner that the ellipsoid lacks.
  const Mat4d middle = translation({0, 0, 4}) * scaling(Vec3d(0.5));
  const Cutout box{Cutout::Shape::Box, middle};
  const Cutout hole{Cutout::Shape::Ellipsoid, middle, true};
  const Cutout flat{Cutout::Shape::Box, middle * scaling({1, 1, 0})};
  for (const auto& [cutouts, marks] : std::vector<std::pair<std::vector<Cutout>, std::string>>{
           {{}, "xxx"}, {{box}, "xx-"}, {{hole}, "-xx"}, {{hole, box}, "-x-"}, {{flat}, "---"}}) {
    style.cutouts = cutouts;
    EXPECT_EQ(shown(), marks);
  }
}

TEST_P(Styles, AMaskDrawsAsTheChosenSplatsAlone) {
  constexpr size_t kCount = 203;  // fills neither its last word nor its last group
  const auto check = [&](const auto& splats) {
    for (const auto& isChosen : std::array<std::function<bool(size_t)>, 2>{[](size_t index) { return index % 3 == 1; },
                                                                           [](size_t index) { return index > 140; }}) {
      std::vector<size_t> chosen;
      for (size_t index = 0; index < kCount; ++index) {
        if (isChosen(index)) chosen.push_back(index);
      }
      clear();
      add(subsetOf(splats, chosen), translation({0, 0, 3})).style.splatScale = 3;
      const Frame expected = frame();
      clear();
      add(splats, translation({0, 0, 3})).style.splatScale = 3;
      list.instances.back().mask = std::make_shared<const SplatMask>(kCount, isChosen);
      expectSameLook(frame(), expected);
    }
  };
  check(randomGaussians(1, kCount, 1));
  check(randomTriangleSplats(2, kCount, 1));

  list.instances.back().mask = std::make_shared<const SplatMask>(kCount + 1, [](size_t) { return true; });
  EXPECT_THROW(picture(), Error);
}

TEST_P(Styles, BadValuesAreRefused) {
  Style& style = add(Splat{}).style;
  for (const Style& bad : {Style{.tint = {1, NAN, 1}}, Style{.splatScale = -1}, Style{.shOrder = 4}}) {
    style = bad;
    EXPECT_THROW(picture(), Error);
  }
}

TEST_P(Styles, APointIsTheSameDotAtAnyDistance) {
  for (const double depth : {0.5, 500.0}) {
    clear();
    add(PointCloud{.positions = {pointAt(10.5, 20.5, depth)}, .colors = {Vec4(kGreen, 0.8F)}});
    const Frame result = frame();
    const double beside = 0.8 * std::exp(-0.5 / 0.7);
    EXPECT_TRUE(pixelIs(result.floatColor, 10, 20, {0, 0.8, 0, 0.8}));
    EXPECT_TRUE(pixelIs(result.floatColor, 11, 20, {0, beside, 0, beside}));
    EXPECT_NEAR(*result.depth.pixel(10, 20), depth, 1e-4 * depth);
  }
}

}  // namespace
}  // namespace terrazzo::test
