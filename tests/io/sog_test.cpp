#include <zip.h>

#include "io/splat_files.h"
#include "support/files.h"
#include "support/matchers.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/io/support/json.h"

namespace terrazzo::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

// One splat of SH degree 1, with the same images in both versions. Version 2's codebooks give each byte's own value.
class Sog : public testing::Test {
 protected:
  Sog() {
    writeTexel("low.png", {255, 0, 255, 255});
    writeTexel("high.png", {255, 0, 127, 255});
    writeTexel("scales.png", {0, 17, 34, 255});
    writeTexel("quats.png", {255, 127, 128, 253});
    writeTexel("sh0.png", {255, 0, 51, 204});
    writeTexel("labels.png", {65, 0, 0, 255});
    ByteImage palette(192, 2, 4);
    for (int i = 0; i < 12; ++i) palette.pixel(3, 1)[i] = 10 + i;
    writeImage(folder / "model/palette.png", palette);
    for (const char* section : {"scales", "sh0", "shN"}) {
      for (int byte = 0; byte < 256; ++byte) meta[section]["codebook"].push_back(byte);
    }
  }

  void writeTexel(const std::string& name, const Bytes& rgba, int side = 2) const {
    ByteImage image(side, side, 4);
    std::ranges::copy(rgba, image.values.begin());
    writeImage(folder / "model" / name, image);
  }

  fs::path unbundled() const { return folder.write("model/meta.json", meta.dump()); }

  fs::path bundled(const std::string& prefix = "") const {
    fs::path path = folder / "model.sog";
    zip_t* archive = zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
    for (const fs::path& file : fs::directory_iterator(unbundled().parent_path())) {
      zip_file_add(archive, (prefix + file.filename().string()).c_str(), zip_source_file(archive, file.c_str(), 0, -1),
                   0);
    }
    EXPECT_EQ(zip_close(archive), 0);
    return path;
  }

  static std::string errorFor(const fs::path& path) {
    return errorOf([&] { loadAsset(path); });
  }

  TemporaryFolder folder;
  Json meta = Json::parse(R"({"version": 2, "count": 1,
      "means": {"mins": [0, -2, -1], "maxs": [1, 0, 1], "files": ["low.png", "high.png"]},
      "scales": {"files": ["scales.png"]}, "quats": {"files": ["quats.png"]}, "sh0": {"files": ["sh0.png"]},
      "shN": {"files": ["palette.png", "labels.png"]}})");
};

TEST_F(Sog, VersionTwoReadsTheSameInEveryWrapping) {
  for (int wrapping = 0; wrapping < 4; ++wrapping) {
    const fs::path file = wrapping < 2 ? unbundled() : bundled(wrapping == 2 ? "" : "scan/");
    const Gaussians splats = loadSplats(wrapping == 0 ? file.parent_path() : file);
    ASSERT_EQ(splats.size(), 1);
    EXPECT_LT(gap(splats.positions[0], Vec3d(1.718282, -6.389056, 0)), 1e-4);
    EXPECT_EQ(splats.logScales[0], Vec3(0, 17, 34));
    EXPECT_NEAR(glm::dot(splats.rotations[0], Quat(0.707107, 0.707107, 0, 0)), 1, 1e-4);
    EXPECT_NEAR(splats.opacityLogits[0], std::log(4), 1e-5);
    EXPECT_EQ(splats.sh, (std::vector<Vec3>{{255, 0, 51}, {10, 11, 12}, {14, 15, 16}, {18, 19, 20}}));
    EXPECT_FALSE(splats.antialiased);
  }
}

TEST_F(Sog, VersionOneSpreadsBytesOverRanges) {
  meta.merge_patch(Json::parse(R"({"version": null, "count": null, "means": {"shape": [1, 3]},
      "scales": {"codebook": null, "mins": [-1, -15, -30], "maxs": [0, 0, 0]},
      "sh0": {"codebook": null, "mins": [0, -1, 0, -5], "maxs": [2, 0, 5, 5]},
      "shN": {"codebook": null, "mins": 0, "maxs": 510}})"));
  const Gaussians splats = loadSplats(unbundled());
  EXPECT_LT(gap(splats.logScales.at(0), Vec3d(-1, -14, -26)), 1e-5);
  EXPECT_LT(gap(splats.sh[0], Vec3d(2, -1, 1)), 1e-5);
  EXPECT_LT(gap(splats.sh.at(3), Vec3d(36, 38, 40)), 1e-5);
  EXPECT_NEAR(splats.opacityLogits[0], 3, 1e-5);
}

TEST_F(Sog, MendsANullCodeAndReadsTheMode) {
  meta["scales"]["codebook"][0] = nullptr;
  meta["model"] = "antialiased";
  const Gaussians splats = loadSplats(unbundled());
  EXPECT_NEAR(splats.logScales.at(0).x, 1.0 / 255, 1e-6);
  EXPECT_TRUE(splats.antialiased);
}

TEST_F(Sog, NamesCannotLeaveTheModel) {
  fs::copy(folder / "model/sh0.png", folder / "outside.png");
  for (const std::string& name :
       {std::string("../outside.png"), std::string("..\\outside.png"), (folder / "outside.png").string()}) {
    meta["sh0"]["files"][0] = name;
    EXPECT_THAT(errorFor(unbundled()), HasSubstr("outside the model's folder"));
    EXPECT_THAT(errorFor(bundled()), HasSubstr("outside the model's folder"));
  }
}

TEST_F(Sog, MissingAndDamagedPartsAreNamed) {
  const std::string whole(asText(InputFile(bundled()).bytes()));
  EXPECT_THAT(errorFor(folder.write("cut.sog", whole.substr(0, whole.size() / 2))), HasSubstr("cut short"));
  std::string damaged = whole;
  damaged[damaged.find("meta.json") + 60] ^= 1;
  EXPECT_THAT(errorFor(folder.write("damaged.sog", damaged)), HasSubstr("'meta.json': is damaged"));
  writeTexel("labels.png", {128, 0, 0, 255});
  EXPECT_THAT(errorFor(unbundled()), HasSubstr("outside the palette"));
  fs::remove(folder / "model/quats.png");
  EXPECT_THAT(errorFor(unbundled()), HasSubstr("meta.json: 'quats.png': there is no such file"));
  EXPECT_THAT(errorFor(bundled()), HasSubstr("model.sog: 'quats.png': is not in the archive"));
  EXPECT_THAT(errorFor(folder.path()), HasSubstr("folder without the meta.json"));
  meta["version"] = 4;
  EXPECT_THAT(errorFor(unbundled()), HasSubstr("version must be a whole number from 1 to 3, not 4"));
}

TEST_F(Sog, SizesOutOfProportionAreRefusedBeforeDecoding) {
  meta["count"] = 5;
  EXPECT_THAT(errorFor(unbundled()), HasSubstr("2x2 does not fit 5 splats"));
  writeTexel("low.png", {}, 1100);
  EXPECT_THAT(errorFor(unbundled()), HasSubstr("1100x1100 does not fit 5 splats"));

  meta.erase("shN");
  meta["count"] = 1100 * 1100;
  meta["means"]["files"][1] = "low.png";
  for (const char* section : {"scales", "quats", "sh0"}) meta[section]["files"][0] = "low.png";
  EXPECT_THAT(errorFor(unbundled()), HasSubstr("claims 1210000 splats"));

  fs::resize_file(folder / "model/low.png", 17 << 20);
  EXPECT_THAT(errorFor(bundled()), HasSubstr("'low.png': would unpack to 17825792 bytes"));
}

TEST_F(Sog, AStreamedModelTakesTheRunsOfOneLevel) {
  meta["count"] = 4;
  meta.erase("shN");
  folder.write("model/env.json", meta.dump());
  const Gaussians all = loadSplats(unbundled());
  Json tree = Json::parse(R"({"lodLevels": 2, "filenames": ["model/meta.json"], "tree": {"children": [
      {"lods": {"0": {"file": 0, "offset": 2, "count": 2}}},
      {"lods": {"0": {"file": 0, "offset": 1, "count": 1}, "1": {"file": 0, "offset": 0, "count": 1}}}]}})");
  const auto streamed = [&] { return folder.write("lod-meta.json", tree.dump()).parent_path(); };
  EXPECT_EQ(loadSplats(streamed()).positions, std::vector(all.positions.begin() + 1, all.positions.end()));
  EXPECT_EQ(std::get<Gaussians>(*loadAsset(streamed(), {.lod = 1}).parts.at(0).model).positions,
            std::vector{all.positions[0]});
  EXPECT_THAT(errorOf([&] { loadAsset(streamed(), {.lod = 2}); }), HasSubstr("only 0 to 1"));

  tree["environment"] = "model/env.json";
  EXPECT_EQ(loadAsset(streamed()).parts.size(), 2);
  tree["environment"] = "./model/meta.json";
  EXPECT_THAT(errorFor(streamed()), HasSubstr("named twice"));
  tree["environment"] = "../meta.json";
  EXPECT_THAT(errorFor(streamed()), HasSubstr("outside the model's folder"));
  tree["tree"]["children"][0]["lods"]["0"]["count"] = 3;
  EXPECT_THAT(errorFor(streamed()), HasSubstr("the tree needs 5"));
  tree["tree"]["children"][0]["lods"]["0"]["offset"] = 0;
  EXPECT_THAT(errorFor(streamed()), HasSubstr("the same splats"));
  tree["filenames"] = Json::array();
  EXPECT_THAT(errorFor(streamed()), HasSubstr("filenames is empty"));
}

class RealDataSog : public RealDataTest {};

TEST_F(RealDataSog, MatchesTheReferenceDecoder) {
  const Gaussians ours = loadSplats(data("splats/playbot/4_0"));
  const Gaussians theirs = loadSplats(data("splats/playbot/4_0.decoded.ply"));
  ASSERT_EQ(ours.size(), 8406);
  ASSERT_EQ(theirs.size(), 8406);
  EXPECT_TRUE(ours.sh == theirs.sh);
  EXPECT_TRUE(ours.logScales == theirs.logScales);
  for (size_t splat = 0; splat < ours.size(); ++splat) {
    ASSERT_LT(gap(ours.positions[splat], theirs.positions[splat]), 1e-6);
    ASSERT_LT(glm::length(ours.rotations[splat] - theirs.rotations[splat]), 1e-6);
    ASSERT_NEAR(opacityFromLogit(ours.opacityLogits[splat]), opacityFromLogit(theirs.opacityLogits[splat]), 1e-5);
  }
}

TEST_F(RealDataSog, OpensABundleAndVersionOne) {
  EXPECT_EQ(loadSplats(data("splats/angel.sog")).size(), 71359);
  EXPECT_EQ(loadSplats(data("splats/logo-sog-v1/meta.json")).size(), 307128);
}

}  // namespace
}  // namespace terrazzo::test
