// What holds for several splat formats alike.
#include <rapidcheck.h>

#include <algorithm>

#include "io/splat_files.h"
#include "support/pixels.h"
#include "support/random_scene.h"
#include "support/shapes.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::test {
namespace {

namespace fs = std::filesystem;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pair;

struct Gaps {
  double position = 0, logScale = 0, turn = 0, opacity = 0, dc = 0, sh = 0;

  bool within(const Gaps& most) const {
    return position <= most.position && logScale <= most.logScale && turn <= most.turn && opacity <= most.opacity &&
           dc <= most.dc && sh <= most.sh;
  }
};

std::ostream& operator<<(std::ostream& out, const Gaps& gaps) {
  return out << gaps.position << ' ' << gaps.logScale << ' ' << gaps.turn << ' ' << gaps.opacity << ' ' << gaps.dc
             << ' ' << gaps.sh;
}

// The largest difference in any one value, between each splat and the one that `match` names among `others`.
Gaps gapsBetween(const Gaussians& splats, const Gaussians& others,
                 const std::function<size_t(size_t)>& match = std::identity()) {
  Gaps gaps;
  const auto widen = [](double& gap, const Vec3& a, const Vec3& b) {
    for (int i = 0; i < 3; ++i) gap = std::max<double>(gap, std::abs(a[i] - b[i]));
  };
  for (size_t i = 0; i < splats.size(); ++i) {
    const size_t j = match(i);
    widen(gaps.position, splats.positions[i], others.positions.at(j));
    widen(gaps.logScale, splats.logScales[i], others.logScales[j]);
    gaps.turn = std::max(gaps.turn, turnBetween(splats.rotations[i], others.rotations[j]));
    widen(gaps.opacity, Vec3(opacityFromLogit(splats.opacityLogits[i])),
          Vec3(opacityFromLogit(others.opacityLogits[j])));
    for (size_t k = 0; k < splats.shCount(); ++k)
      widen(k == 0 ? gaps.dc : gaps.sh, splats.shOf(i)[k], others.shOf(j)[k]);
  }
  return gaps;
}

// Within every format's range. Splat i has x = i / 64, which tells it again in any order.
Gaussians tameGaussians(uint32_t seed, size_t count, int shDegree) {
  Gaussians splats = randomGaussians(seed, count, shDegree);
  for (size_t i = 0; i < count; ++i) splats.positions[i].x = i / 64.0F;
  for (Vec3& logScale : splats.logScales) logScale = glm::clamp(logScale, -8.0F, 0.0F);
  for (Vec3& coefficient : splats.sh) coefficient = glm::clamp(coefficient, -0.99F, 0.99F);
  return splats;
}

struct Written {
  std::string name;
  int spzVersion;
  Gaps halfSteps;
};

class CompactFormat : public SplatFileTest, public testing::WithParamInterface<Written> {
 protected:
  Saved save(const Gaussians& splats) const {
    return SplatFileTest::save(name, splats, {.spzVersion = GetParam().spzVersion});
  }

  std::string name = "Café 花 scan." + GetParam().name;
  bool isSplat = GetParam().name == "SPLAT";
};

// Version 2 of SPZ takes w from x, y and z, so it is coarse near half a turn.
INSTANTIATE_TEST_SUITE_P(, CompactFormat,
                         testing::Values(Written{"SPZ", 2, {0x1p-13, 0.0313, 0.25, 0.002, 0.0131, 0.0626}},
                                         Written{"SPZ", 3, {0x1p-13, 0.0313, 0.005, 0.002, 0.0131, 0.0626}},
                                         Written{"SPZ", 4, {0x1p-13, 0.0313, 0.005, 0.002, 0.0131, 0.0626}},
                                         Written{"SPLAT", 4, {0, 1e-6, 0.016, 0.002, 0.007, 0}},
                                         Written{"Compressed.PLY", 4, {0.0025, 0.004, 0.005, 0.002, 0.004, 0.0157}}),
                         [](const auto& test) { return test.param.name.substr(0, 5) + std::to_string(test.index); });

TEST_P(CompactFormat, ComesBackWithinHalfAStep) {
  EXPECT_TRUE(rc::check([&](uint32_t seed, bool antialiased) {
    Gaussians before = tameGaussians(seed, 1 + seed % 600, *rc::gen::inRange(0, 4));
    before.antialiased = antialiased;
    RC_ASSERT(save(before).clipped.empty());
    const Gaussians after = splatsOf(loadAsset(folder / name));
    RC_ASSERT(after.size() == before.size());
    RC_ASSERT(after.shDegree == (isSplat ? 0 : before.shDegree));
    RC_ASSERT(after.antialiased == (antialiased && !isSplat));
    const Gaps gaps = gapsBetween(after, before, [&](size_t i) { return std::lround(64 * after.positions[i].x); });
    RC_LOG() << gaps;
    RC_ASSERT(gaps.within(GetParam().halfSteps));
  }));
}

TEST_P(CompactFormat, IsTheSameOnAnyNumberOfThreads) {
  const Gaussians splats = randomGaussians(1, 20000, 1);
  withThreads(1, [&] { save(splats); });
  const std::string alone = contentOf(name);
  withThreads(5, [&] { save(splats); });
  EXPECT_TRUE(contentOf(name) == alone);
}

TEST_P(CompactFormat, ACutFileIsRefused) {
  save(tameGaussians(1, 1, 1));
  const std::string whole = contentOf(name);
  for (size_t size = 0; size < whole.size(); ++size)
    EXPECT_THAT(errorFor(name, whole.substr(0, size)), HasSubstr(name));
}

TEST_P(CompactFormat, HoldsOnlySplats) {
  std::vector<Instance> instances{{share(wall(1))}};
  EXPECT_THAT(errorOf([&] { saveModels(folder / name, instances); }), HasSubstr("no Gaussian splats to write"));
  instances.push_back({share(tameGaussians(1, 1, 0))});
  EXPECT_THAT(saveModels(folder / name, instances).warnings, ElementsAre(HasSubstr("meshes are left out")));
}

class SplatFiles : public SplatFileTest {};

TEST_F(SplatFiles, ClippedValuesAreCounted) {
  Gaussians splats = tameGaussians(1, 10, 1);
  splats.logScales[0] = Vec3(-kInfinity, -11, 7);
  splats.shOf(1)[0] = Vec3(2, -4, 0);
  splats.shOf(2)[3] = Vec3(1.5, -5, 0);
  EXPECT_THAT(save("a.spz", splats).clipped, ElementsAre(Pair("color", 1), Pair("scale", 3), Pair("sh", 2)));
  EXPECT_THAT(save("a.compressed.ply", splats).clipped, ElementsAre(Pair("scale", 1), Pair("sh", 1)));
  EXPECT_THAT(loadAsset(folder / "a.compressed.ply").dropped, IsEmpty());
  const Saved saved = save("a.splat", splats);
  EXPECT_THAT(saved.clipped, ElementsAre(Pair("color", 2)));
  EXPECT_THAT(saved.warnings, Contains(HasSubstr("higher SH are left out")));
}

TEST_F(SplatFiles, ASplatRecordIsPositionScaleColorAndRotation) {
  const Gaussians splats =
      splatsOf(load("a.splat", packed(Vec3(1, 2, 3), Vec3(1, 0, 1)) + bytes({255, 0, 51, 204, 128, 0, 128, 192})));
  EXPECT_EQ(splats.positions[0], Vec3(1, 2, 3));
  EXPECT_EQ(splats.logScales[0], Vec3(0, -kInfinity, 0));
  EXPECT_EQ(splats.rotations[0], Quat(0, -1, 0, 0.5));
  EXPECT_LT(gap(colorFromDc(splats.sh[0]), {1, 0, 0.2}), 1e-6);
  EXPECT_NEAR(opacityFromLogit(splats.opacityLogits[0]), 0.8, 1e-6);
}

TEST_F(SplatFiles, AnOlderCompressedPlyHasNoBoundsOfColor) {
  const auto file = [](int chunks) {
    std::string text = "ply\nformat binary_little_endian 1.0\nelement chunk " + std::to_string(chunks);
    for (const std::string bound : {"min_", "max_", "min_scale_", "max_scale_"}) {
      for (const char axis : {'x', 'y', 'z'}) text += "\nproperty float " + bound + axis;
    }
    text += "\nelement vertex 1";
    for (const std::string word : {"position", "rotation", "scale", "color"}) text += "\nproperty uint packed_" + word;
    return text + "\nend_header\n" + packed(Vec3(1), Vec3(3), Vec3(-4), Vec3(-2), 0xFFE00000U, 0U, 0x7FFU, 0xFF0033CCU);
  };
  const Gaussians splats = splatsOf(load("a.ply", file(1)));
  EXPECT_EQ(splats.positions[0], Vec3(3, 1, 1));
  EXPECT_EQ(splats.logScales[0], Vec3(-4, -4, -2));
  EXPECT_LT(gap(colorFromDc(splats.sh[0]), {1, 0, 0.2}), 1e-6);
  EXPECT_THAT(errorFor("a.ply", file(0)), HasSubstr("too few chunks"));
}

TEST_F(SplatFiles, ValuesActivatedTwiceGetAWarningInAnyFormat) {
  for (const std::string name : {"a.ply", "a.compressed.ply", "a.spz", "a.splat"}) {
    Gaussians splats = tameGaussians(1, 100, 0);
    const auto warnings = [&] { return loadAsset(save(name, splats).files[0]).warnings; };
    EXPECT_THAT(warnings(), IsEmpty());
    for (float& value : splats.opacityLogits) value = opacityFromLogit(value);
    EXPECT_THAT(warnings(), ElementsAre(HasSubstr("opacities look activated twice")));
    for (Vec3& value : splats.logScales) value = glm::exp(value);
    EXPECT_THAT(warnings(), ElementsAre(HasSubstr("opacities"), HasSubstr("scales look activated twice")));
  }
}

class RealDataSplats : public RealDataTest {
 protected:
  static Gaussians splatsIn(const std::string& name) { return splatsOf(loadAsset(data("splats/" + name))); }
};

TEST_F(RealDataSplats, EveryFileOpensWithoutComplaint) {
  size_t opened = 0;
  for (const fs::path& path : fs::recursive_directory_iterator(data("splats"))) {
    const auto isModel = [&](const char* ending) { return path.string().ends_with(ending); };
    if (std::ranges::none_of(std::array{".ply", ".spz", "splat", ".sog", "meta.json"}, isModel)) continue;
    const Asset asset = loadAsset(path);
    EXPECT_GT(splatsOf(asset).size(), 0) << path;
    EXPECT_THAT(asset.warnings, IsEmpty()) << path;
    EXPECT_THAT(asset.dropped, IsEmpty()) << path;
    ++opened;
  }
  EXPECT_GE(opened, 33);
}

TEST_F(RealDataSplats, CompressedPlyMatchesTheReferenceDecoder) {
  const Gaussians ours = splatsIn("dog/dog.compressed.ply");
  ASSERT_EQ(ours.size(), 15105);
  const Gaps gaps = gapsBetween(splatsIn("dog/dog.compressed.decoded.ply"), ours);
  EXPECT_TRUE(gaps.within({1e-6, 2e-6, 1e-6, 2e-6, 2e-6, 0})) << gaps;
}

TEST_F(RealDataSplats, AStreamedSogGivesOneLevel) {
  EXPECT_EQ(splatsIn("playbot").size(), 500000);
  const Gaussians ours = splatsOf(loadAsset(data("splats/playbot/lod-meta.json"), {.lod = 4}));
  ASSERT_EQ(ours.size(), 8406);
  const Gaps gaps = gapsBetween(splatsIn("playbot/4_0.decoded.ply"), ours);
  EXPECT_TRUE(gaps.within({1e-6, 0, 1e-6, 1e-5, 0, 0})) << gaps;
}

TEST_F(RealDataSplats, EachDogLooksLikeTheOriginal) {
  const Camera camera = loadCameras(data("cameras/dog.json")).at(2);
  const auto picture = [&](const Instance& instance) {
    return Renderer::create()->render({.instances = {instance}}, camera, {.floatColor = true}).floatColor;
  };
  Gaussians original = splatsIn("dog/dog.ply");
  const auto decibels = [&](const std::string& format) {
    const Asset::Part part = loadAsset(data("splats/dog/dog." + format), {.spzFrame = Axes("RUB")}).parts.at(0);
    return psnr(picture({part.model, part.assetFromModel}), picture({share(original)}));
  };
  EXPECT_GT(decibels("compressed.ply"), 50);
  EXPECT_GT(decibels("v3.spz"), 40);
  EXPECT_GT(decibels("v4.spz"), 40);

  // A .ksplat has no third band, and no base colour past black or white.
  for (size_t splat = 0; splat < original.size(); ++splat) {
    const std::span<Vec3> sh = original.shOf(splat);
    sh[0] = dcFromColor(glm::clamp(colorFromDc(sh[0]), 0.0F, 1.0F));
    std::ranges::fill(sh.subspan(9), Vec3(0));
  }
  EXPECT_GT(decibels("level1.ksplat"), 45);
  EXPECT_GT(decibels("level2.ksplat"), 45);
}

}  // namespace
}  // namespace terrazzo::test
