#include <gmock/gmock.h>

#include "support/files.h"
#include "support/matchers.h"
#include "support/random_anchors.h"
#include "support/shapes.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/support/safetensors.h"

namespace terrazzo::test {
namespace {

Anchors anchorsToKeep() {
  Anchors anchors = randomAnchors(4, 3, 2);
  anchors.margin = 0.3F;
  anchors.antialiased = true;
  anchors.sights[1] = {0, -1, 0};
  return anchors;
}

void expectKeptAnchors(const std::filesystem::path& path) {
  const Anchors expected = anchorsToKeep();
  const Anchors loaded = std::get<Anchors>(*loadAsset(path).parts.at(0).model);
  EXPECT_EQ(loaded.positions, expected.positions);
  EXPECT_EQ(loaded.levels, expected.levels);
  EXPECT_EQ(loaded.sights, expected.sights);
  EXPECT_EQ(loaded.weights, expected.weights);
  EXPECT_THAT(loaded.rows, testing::Pointwise(testing::FloatNear(1e-3F), expected.rows));
  EXPECT_EQ(std::tie(loaded.splatsEach, loaded.antialiased, loaded.farthest, loaded.margin),
            std::tie(expected.splatsEach, expected.antialiased, expected.farthest, expected.margin));
}

TEST(AnchorsFile, KeepsEverythingUnderAnyName) {
  const TemporaryFolder folder;
  saveModels(folder / "a.anchors.safetensors", std::array{Instance{share(anchorsToKeep())}});
  std::filesystem::rename(folder / "a.anchors.safetensors", folder / "b.safetensors");
  expectKeptAnchors(folder / "b.safetensors");
}

TEST(AnchorsFile, VersionOneStillOpens) {
  expectKeptAnchors(sourcePath("tests/io/files/version-1.anchors.safetensors"));
}

TEST(AnchorsFile, OtherFormatsAreGivenGaussians) {
  const TemporaryFolder folder;
  for (const char* name : {"a.ply", "a.glb", "a.spz"}) {
    const Saved saved = saveModels(folder / name, std::array{Instance{share(randomAnchors(1, 20, 3))}});
    EXPECT_THAT(saved.warnings, testing::Contains(testing::HasSubstr("anchors become plain Gaussians")));
    EXPECT_GT(std::get<Gaussians>(*loadAsset(folder / name).parts.at(0).model).size(), 20U);
  }
}

TEST(AnchorsFile, SaysWhatIsWrong) {
  using testing::HasSubstr;
  const TemporaryFolder folder;
  const std::filesystem::path path = folder / "a.anchors.safetensors";
  const std::array moved{Instance{share(anchorsToKeep()), translation({1, 0, 0})}};
  EXPECT_THAT(errorOf([&] { saveModels(path, moved); }), HasSubstr("not moved"));

  const TensorFile good(sourcePath("tests/io/files/version-1.anchors.safetensors"));
  const auto errorWith = [&](TensorMetadata metadata, const TensorView& replacement = {}) {
    std::vector<TensorView> tensors;
    for (const char* name : {"weights", "positions", "features", "log_scales", "offsets", "levels", "sights"})
      tensors.push_back(name == replacement.name ? replacement : good.tensor(name));
    for (const char* key : {"format", "version", "splats_each", "farthest"}) metadata.try_emplace(key, good.text(key));
    saveTensors(path, tensors, metadata);
    return errorOf([&] { loadAsset(path); });
  };
  EXPECT_THAT(errorWith({{"version", "2"}}), HasSubstr("a.anchors.safetensors: has version '2'"));
  EXPECT_THAT(errorWith({{"splats_each", "11"}}), HasSubstr("splats_each from 1 to 10"));
  EXPECT_THAT(errorWith({{"splats_each", "3"}}), HasSubstr("has 3680 weights where 4032 are needed"));
  EXPECT_THAT(errorWith({{"farthest", "nan"}}), HasSubstr("a number for its 'farthest'"));
  EXPECT_THAT(errorWith({{"margin", "-1"}}), HasSubstr("margin must be 0 or more"));
  const std::vector<uint16_t> infinities(12, 0x7C00);
  EXPECT_THAT(errorWith({}, tensorOf("log_scales", "F16", {3, 4}, infinities)), HasSubstr("scale of anchor 0"));
}

}  // namespace
}  // namespace terrazzo::test
