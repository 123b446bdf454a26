// The PLY of triangle splats, and what the other formats make of them.
#include "io/mesh_files.h"
#include "io/splat_files.h"
#include "support/random_scene.h"
#include "support/shapes.h"

namespace terrazzo::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

class TriangleSplatFiles : public SplatFileTest {
 protected:
  static TriangleSplats trianglesOf(const Asset& asset) { return std::get<TriangleSplats>(*asset.parts.at(0).model); }

  static std::string version1(std::string_view from = "ply", std::string_view to = "ply") {
    std::string text(asText(InputFile(sourcePath("tests/io/files/triangle-splats-version-1.ply")).bytes()));
    return text.replace(text.find(from), from.size(), to);
  }

  Saved saveAs(const std::string& name, const Model& model) const {
    return saveModels(folder / name, std::vector<Instance>{{share(model)}});
  }
};

TEST_F(TriangleSplatFiles, Version1Opens) {
  const TriangleSplats splats = trianglesOf(load("old.ply", version1()));
  EXPECT_THAT(splats.sigmas, ElementsAre(0.5, 4));
  EXPECT_THAT(splats.opacityLogits, ElementsAre(2, -1));
  EXPECT_TRUE(std::ranges::equal(splats.cornersOf(1), std::array{Vec3(0, 0, 3), Vec3(0, 2, 0), Vec3(1, 0, 0)}));
  EXPECT_TRUE(
      std::ranges::equal(splats.shOf(0), std::array{Vec3(1, 0, -1), Vec3(1, 4, 7), Vec3(2, 5, 8), Vec3(3, 6, 9)}));
}

TEST_F(TriangleSplatFiles, BadOnesAreRefusedOrDropped) {
  EXPECT_THAT(errorFor("a.ply", version1("version 1", "version 2")),
              HasSubstr("a.ply: has triangle splats of version"));
  EXPECT_THAT(errorFor("a.ply", version1("3 3 2 1", "4 3 2 1 0")), HasSubstr("splat 1 has 4 corners"));
  EXPECT_THAT(errorFor("a.ply", version1("3 3 2 1", "3 4 2 1")), HasSubstr("vertex 4"));
  EXPECT_THAT(errorFor("a.ply", version1("float opacity", "float other")), HasSubstr("opacity"));
  for (const char* sigma : {"nan", "0", "-1"}) {
    const Asset asset = load("a.ply", version1("0.5", sigma));
    EXPECT_THAT(trianglesOf(asset).sigmas, ElementsAre(4));
    EXPECT_EQ(asset.dropped.size(), 1);
  }
}

TEST_F(TriangleSplatFiles, TheyComeBackBitForBit) {
  for (int degree = 0; degree <= kMaxShDegree; ++degree) {
    const TriangleSplats before = randomTriangleSplats(degree, 70, degree);
    saveAs("soft.ply", before);
    const TriangleSplats after = trianglesOf(loadAsset(folder / "soft.ply"));
    EXPECT_EQ(after.positions, before.positions);
    EXPECT_EQ(after.sigmas, before.sigmas);
    EXPECT_EQ(after.opacityLogits, before.opacityLogits);
    EXPECT_EQ(after.sh, before.sh);
  }
}

TEST_F(TriangleSplatFiles, AViewerThatKnowsNoSigmaSeesAColouredMesh) {
  saveAs("soft.ply", trianglesOf(load("old.ply", version1())));
  std::string content = contentOf("soft.ply");
  const Asset asset = load("plain.ply", content.replace(content.find("sigma"), 5, "other"));
  EXPECT_EQ(meshOf(asset).size(), 2);
  EXPECT_THAT(meshOf(asset).colors.at(2), IsNear(Vec4(199, 128, 56, 255) / 255.0F));  // 0.5 + 0.2821 dc
}

TEST_F(TriangleSplatFiles, OtherFormatsGetAMeshWithAWarning) {
  const TriangleSplats splats = trianglesOf(load("old.ply", version1()));
  EXPECT_THAT(saveAs("hard.off", splats).warnings, Contains(HasSubstr("lose their soft edges")));
  // Alpha is the opacity times 2 / ((sigma + 1) (sigma + 2)).
  EXPECT_EQ(contentOf("hard.off"),
            "OFF\n6 2 0\n0 0 0\n1 0 0\n0 2 0\n0 0 3\n0 2 0\n1 0 0\n3 0 1 2 199 128 56 120\n3 3 4 5 128 128 128 5\n");
  saveAs("hard.glb", splats);
  const Asset asset = loadAsset(folder / "hard.glb");
  EXPECT_EQ(meshOf(asset).material.shading, Shading::Unlit);
  EXPECT_NEAR(meshOf(asset).colors.at(3).r, 0.214, 0.001);  // 0.5 in linear light
  EXPECT_THAT(errorOf([&] { saveAs("none.spz", splats); }), HasSubstr("no Gaussian splats"));
  EXPECT_THAT(errorOf([&] { saveAs("none.off", gaussiansOf({{}})); }), HasSubstr("only splats"));
}

}  // namespace
}  // namespace terrazzo::test
