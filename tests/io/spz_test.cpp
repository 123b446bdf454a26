#include "io/splat_files.h"
#include "support/random_scene.h"
#include "terrazzo/io/support/compression.h"

namespace terrazzo::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pair;

std::string gzipped(const std::string& plain) { return std::string(asText(gzip(asBytes(plain)))); }

std::string header(uint32_t version, uint32_t count, uint8_t degree, uint8_t flags, uint8_t streams = 0) {
  return "NGSP" + packed(version, count) + bytes({degree, 8, flags, streams});
}

// One splat at (1.5, -2, 0), turned about x by twice the arcsine of 0.6.
std::string oneSplat(uint32_t version, uint8_t degree = 0, const std::string& extensions = "") {
  std::vector<std::string> arrays{
      version == 1 ? bytes({0, 0x3E, 0, 0xC0, 0, 0}) : bytes({128, 1, 0, 0, 254, 255, 0, 0, 0}), bytes({51}),
      bytes({255, 0, 204}), bytes({160, 0, 176}), version < 3 ? bytes({204, 127, 128}) : packed(3U << 30 | 434U << 20)};
  if (degree > 0) arrays.emplace_back();
  for (int i = 0; i < 3 * degree * (degree + 2); ++i) arrays.back() += static_cast<char>(128 + i);
  const uint8_t flags = extensions.empty() ? 1 : 3;
  std::string table;
  std::string body;
  for (const std::string& array : arrays) {
    const std::string stream = version < 4 ? array : std::string(asText(zstd(asBytes(array))));
    table += packed(uint64_t{stream.size()}, uint64_t{array.size()});
    body += stream;
  }
  if (version < 4) return gzipped(header(version, 1, degree, flags) + body + extensions);
  return header(4, 1, degree, flags, arrays.size()) + packed(static_cast<uint32_t>(32 + extensions.size())) +
         std::string(12, 0) + extensions + table + body;
}

Vec3d placeOf(const Asset& asset) {
  return transformPoint(asset.parts[0].assetFromModel, splatsOf(asset).positions[0]);
}

class Spz : public SplatFileTest {};

TEST_F(Spz, ReadsEveryVersion) {
  for (uint32_t version = 1; version <= 4; ++version) {
    SCOPED_TRACE(version);
    const Asset asset = load("no extension", oneSplat(version, 1));
    const Gaussians splats = splatsOf(asset);
    EXPECT_EQ(asset.format, "spz");
    EXPECT_TRUE(splats.antialiased);
    EXPECT_EQ(placeOf(asset), Vec3d(1.5, -2, 0));
    EXPECT_EQ(splats.logScales[0], Vec3(0, -10, 1));
    EXPECT_NEAR(opacityFromLogit(splats.opacityLogits[0]), 0.2, 1e-6);
    EXPECT_LT(turnBetween(splats.rotations[0], Quatd(0.8, 0.6, 0, 0)), version < 3 ? 0.02 : 0.003);
    EXPECT_LT(gap(splats.sh[0], Vec3d(0.5, -0.5, 0.3) / 0.15), 1e-5);
    EXPECT_EQ(splats.sh[2], Vec3(3, 4, 5) / 128.0F);
  }
}

TEST_F(Spz, DegreeFourIsCut) {
  const Asset asset = load("a.spz", oneSplat(4, 4));
  EXPECT_EQ(splatsOf(asset).sh.back(), Vec3(42, 43, 44) / 128.0F);
  EXPECT_THAT(asset.warnings, ElementsAre(HasSubstr("degree 4")));
}

TEST_F(Spz, ADeclaredFrameWinsOverTheOption) {
  const LoadOptions rub{.spzFrame = Axes("rub")};
  EXPECT_EQ(placeOf(load("a.spz", oneSplat(3), rub)), Vec3d(1.5, 2, 0));
  for (const uint32_t version : {3, 4}) {
    const auto declaring = [&](uint32_t frame) {
      return oneSplat(version, 0, packed(7U, 1U, 'x', 0xADBE0003U, 4U, frame));
    };
    EXPECT_EQ(placeOf(load("a.spz", declaring(0))), Vec3d(1.5, 2, 0));
    EXPECT_EQ(placeOf(load("a.spz", declaring(6), rub)), Vec3d(1.5, -2, 0));
    EXPECT_EQ(placeOf(load("a.spz", declaring(11))), Vec3d(-1.5, 0, -2));
    EXPECT_THAT(errorFor("a.spz", declaring(17)), HasSubstr("frame 17"));
  }
  for (const char* letters : {"", "RU", "RLB", "XYZ", "RUBB"}) {
    EXPECT_THAT(errorOf([&] { return Axes(letters); }), HasSubstr("three letters"));
  }
}

TEST_F(Spz, IsWrittenInTheFrameAskedFor) {
  save("rfu.spz", splatsOf(load("a.spz", oneSplat(3))), {.spzFrame = Axes("RFU")});
  EXPECT_EQ(placeOf(loadAsset(folder / "rfu.spz")), Vec3d(1.5, 0, 2));
  EXPECT_EQ(placeOf(loadAsset(folder / "rfu.spz", {.spzFrame = Axes("RFU")})), Vec3d(1.5, -2, 0));
}

TEST_F(Spz, PositionsNeverWrap) {
  Gaussians splats = randomGaussians(1, 2, 0);
  splats.positions = {{2048, -5000.25, 0}, {0, 0, 0}};
  const Saved far = save("a.spz", splats);
  EXPECT_THAT(far.warnings, Contains(HasSubstr("positions are rounded")));
  EXPECT_FALSE(far.clipped.contains("position"));
  EXPECT_EQ(splatsOf(loadAsset(folder / "a.spz")).positions, splats.positions);

  splats.positions[0] = {1e30, -9e6, 5};
  EXPECT_THAT(save("a.spz", splats).clipped, Contains(Pair("position", 2)));
  EXPECT_EQ(placeOf(loadAsset(folder / "a.spz")), Vec3d(8388607, -8388607, 5));
}

TEST_F(Spz, ASmallModelGetsFinerSteps) {
  Gaussians splats = randomGaussians(1, 2, 0);
  splats.positions = {{0.01234, 0, 0}, {0, 0, 0}};
  save("a.spz", splats);
  EXPECT_NEAR(placeOf(loadAsset(folder / "a.spz")).x, 0.01234, 1e-6);
}

TEST_F(Spz, CountsAndBombsAreRefused) {
  EXPECT_THAT(errorFor("a.spz", gzipped(header(3, ~0U, 3, 0))), HasSubstr("a.spz: is cut short"));
  EXPECT_THAT(errorFor("a.spz", gzipped(header(5, 1, 0, 0))), HasSubstr("version 5"));
  EXPECT_THAT(errorFor("a.spz", gzipped(header(3, 1, 5, 0))), HasSubstr("degree 5"));
  EXPECT_THAT(errorFor("a.spz", gzipped("ply\n")), HasSubstr("not an SPZ file; unpack it"));
  EXPECT_THAT(errorFor("a.spz", gzipped(std::string(kSmallUnpacked + 1, 0))), HasSubstr("would unpack to more"));

  std::string table;
  for (const uint64_t size : {9, 1, 3, 3, 4}) table += packed(uint64_t{0}, size << 30);
  const std::string rest = packed(32U) + std::string(12, 0) + table;
  EXPECT_THAT(errorFor("a.spz", header(4, 1 << 30, 0, 0, 5) + rest), HasSubstr("would unpack to more"));
  EXPECT_THAT(errorFor("a.spz", header(4, 1, 0, 0, 5) + rest), HasSubstr("do not fit"));
}

TEST_F(Spz, PaddingAfterTheStreamIsIgnored) {
  EXPECT_THAT(load("a.spz", oneSplat(2, 3) + std::string(3, 0)).dropped, IsEmpty());
}

}  // namespace
}  // namespace terrazzo::test
