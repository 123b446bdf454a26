#include <gmock/gmock.h>

#include <fstream>
#include "support/files.h"
#include "support/matchers.h"
#include "support/proxies.h"
#include "support/shapes.h"
#include "support/textured.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/support/safetensors.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo::test {
namespace {

using testing::HasSubstr;

Mesh loadedMesh(const std::filesystem::path& path) { return std::get<Mesh>(*loadAsset(path).parts.at(0).model); }

void expectSameTexture(const ShTexture& actual, const ShTexture& expected) {
  EXPECT_EQ(actual.degree, expected.degree);
  EXPECT_EQ(actual.layout->grids(), expected.layout->grids());
  EXPECT_EQ(actual.layout->positions(), expected.layout->positions());
  EXPECT_TRUE(std::ranges::equal(actual.halves, expected.halves));
}

TEST(ShMeshFile, KeepsTheTextureOfAMeshThatHasMoved) {
  const TemporaryFolder folder;
  const Mesh mesh = randomlyTextured(tube(1, 2, 5), 0.3, 2, 1);
  const Mat4d mirror = translation({1, 2, 3}) * scaling({-2, 1, 1});
  saveModels(folder / "a.safetensors", std::array{Instance{share(mesh), mirror}});
  const Mesh loaded = loadedMesh(folder / "a.safetensors");
  expectSameTexture(*loaded.shTexture, *mesh.shTexture);
  EXPECT_EQ(loaded.positions, transformed(mesh, mirror).positions);
  EXPECT_EQ(loaded.triangles, transformed(mesh, mirror).triangles);
  EXPECT_TRUE(loaded.shMirrored);
}

TEST(ShMeshFile, VersionOneStillOpens) {
  expectSameTexture(*loadedMesh(sourcePath("tests/io/files/sh-mesh-version-1.safetensors")).shTexture,
                    *randomlyTextured(sheet(1), 0.5, 1, 7).shTexture);
}

TEST(ShMeshFile, SaysWhatIsWrong) {
  const TemporaryFolder folder;
  const std::filesystem::path path = folder / "a.safetensors";
  EXPECT_THAT(errorOf([&] { saveModels(path, std::array{Instance{share(cube())}}); }),
              HasSubstr("needs a mesh with an SH texture"));
  const std::vector<uint16_t> values{2048, 2048, 0, 0, 0, 0};
  const auto errorWith = [&](const char* format, const char* version) {
    saveTensors(path,
                std::array{tensorOf("grids", "U16", {1, 4}, std::span(values).first(4)),
                           tensorOf("texels", "F16", {2, 3, 1}, values)},
                {{"format", format}, {"version", version}, {"sh_degree", "0"}});
    return errorOf([&] { loadAsset(path); });
  };
  EXPECT_THAT(errorWith("terrazzo sh-mesh", "1"),
              HasSubstr("a.safetensors: has 2 texels, which is not what its grids need"));
  EXPECT_THAT(errorWith("terrazzo sh-mesh", "2"), HasSubstr("has version '2'"));
  EXPECT_THAT(errorWith("terrazzo checkpoint", "1"), HasSubstr("is not a model"));
}

}  // namespace
}  // namespace terrazzo::test
