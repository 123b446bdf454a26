#include "io/mesh_files.h"

namespace terrazzo::test {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pair;

const std::string kCorners = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
const std::string kMappedTriangle = kCorners + "vt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n";

class Obj : public testing::Test {
 protected:
  Asset load(const std::string& text) const { return loadAsset(folder_.write("model.obj", text)); }

  Asset loadWithMaterial(const std::string& statements) const {
    folder_.write("model.mtl", "newmtl paint\n" + statements);
    return load("mtllib model.mtl\nusemtl paint\n" + kMappedTriangle);
  }
  Asset loadWithMaterials(const std::vector<std::string>& definitions) const {
    std::string library;
    std::string model = "mtllib model.mtl\n";
    for (size_t i = 0; i < definitions.size(); ++i) {
      library += "newmtl " + std::to_string(i) + "\n" + definitions[i] + "\n";
      model += "usemtl " + std::to_string(i) + "\n" + kMappedTriangle;
    }
    folder_.write("model.mtl", library);
    return load(model);
  }
  Material material(const std::string& statements) const { return meshOf(loadWithMaterial(statements)).material; }

  void writePixel(const std::string& name, const Bytes& rgba) const {
    writeImage(folder_ / name, rowOfPixels(4, rgba));
  }

  TemporaryFolder folder_;
};

TEST_F(Obj, ReadsCornersOfEveryForm) {
  const Asset asset = load(kCorners + "v 1 1 0\nvt 0.25 0.125\nvn 0 0 2\nf 1/1/1 2/1/1 4/1/1 -2/-1/-1\nf 1//1 2 3/1\n");
  const Mesh& mesh = meshOf(asset);
  EXPECT_EQ(asset.format, "obj");
  EXPECT_THAT(mesh.triangles, ElementsAre(Triangle(0, 1, 2), Triangle(0, 2, 3), Triangle(4, 5, 6)));
  EXPECT_EQ(mesh.positions[3], Vec3(0, 1, 0));
  EXPECT_EQ(mesh.uvs[0][0], Vec2(0.25, 0.875));
  EXPECT_THAT(mesh.normals, testing::AllOf(testing::SizeIs(7), Each(Vec3(0, 0, 1))));
}

TEST_F(Obj, ReadsTextHoweverItWasSaved) {
  std::string utf16 = "\xFF\xFE";
  for (const char letter : kCorners + "f 1 2 3\n") utf16 += {letter, '\0'};
  for (const std::string& text : std::vector<std::string>{
           "\xEF\xBB\xBFv 0 0 0\r\nv 1 0 0\r\nv 0 1 0\r\nf 1 2 3",
           "v 0 0 0\rv 1 0 0\rv 0 1 0\rf 1 2 3\r",
           "# caf\xE9 \\\n\n  v\t0 0 0 # origin\nv +1.0E+00 0. .0#x\nv 0 1 0 1.0\ng a b\nf 1 \\\n 2 3 # face\n\x1A",
           kCorners + "f 1/1/1 2/2/2 3/3/3\n",
           kCorners + "vt -1.#IND00 1.#QNAN0\nvn -nan(ind) nan nan\nf 1/1/1 2/1/1 3/1/1\n",
           utf16,
       }) {
    const Asset asset = load(text);
    EXPECT_THAT(meshOf(asset).positions, ElementsAre(Vec3(0), Vec3(1, 0, 0), Vec3(0, 1, 0))) << text;
    EXPECT_THAT(meshOf(asset).triangles, ElementsAre(Triangle(0, 1, 2)));
    EXPECT_THAT(meshOf(asset).normals, Each(Vec3(0, 0, 1)));
  }
}

TEST_F(Obj, IsKnownByContent) {
  EXPECT_EQ(loadAsset(folder_.write("model.txt", "# scan\no a\n" + kMappedTriangle)).format, "obj");
}

TEST_F(Obj, SmoothingGroupsShareNormals) {
  const std::string corners = kCorners + "v 0 0 1\n";
  EXPECT_THAT(meshOf(load(corners + "s 1\nf 1 2 3\nf 1 4 2\n")).normals.at(0), IsNear(glm::normalize(Vec3(0, 1, 1))));
  EXPECT_EQ(meshOf(load(corners + "s 1\nf 1 2 3\ns 2\nf 1 4 2\n")).normals.at(0), Vec3(0, 0, 1));
  EXPECT_THAT(meshOf(load(corners + "s off\nf 1 2 3\nf 1 4 2\n")).normals, IsEmpty());
}

TEST_F(Obj, VertexColoursAreSrgbOnEitherScale) {
  for (const std::string color : {"1 0.2 0", "255 51 0"}) {
    EXPECT_THAT(meshOf(load("v 0 0 0 " + color + "\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")).colors,
                ElementsAre(IsNear(Vec4(1, 0.0331048, 0, 1)), Vec4(1), Vec4(1)));
  }
}

TEST_F(Obj, MapCoordinatesKeepTheirMillimetres) {
  const Asset asset = load("v 500000.001 4000000.002 3\nv 500001 4000000 3\nv 500000 4000001 3\nf 1 2 3\n");
  EXPECT_THAT(placedVertex(asset, 0, 0), IsNear(Vec3d(500000.001, 4000000.002, 3)));
}

TEST_F(Obj, CountsWhatIsNotDrawn) {
  EXPECT_THAT(load(kMappedTriangle + "l 1 2 3\np 1\nf 1 2\n").dropped,
              ElementsAre(Pair("faces with fewer than three corners", 1), Pair("lines", 2), Pair("points", 1)));
  const Asset asset = load(kMappedTriangle + "v nan 0 0\nf 1 2 4\n");
  EXPECT_EQ(meshOf(asset).size(), 1);
  EXPECT_THAT(asset.dropped, ElementsAre(Pair(testing::_, 1)));
}

TEST_F(Obj, ErrorsNameTheFileAndTheLine) {
  for (const auto& example : std::vector<std::pair<std::string, std::string>>{
           {"f 1 2 4", "vertex 4 is used"},
           {"f 0 1 2", "vertex 0 is used"},
           {"f 1 2 -4", "vertex -4 is used"},
           {"f 1 2 x", "'x' is not a vertex index"},
           {"v 1 2", "has 2 of the 3 numbers"},
           {"v 1,5 2 3", "'1,5' is not a number"},
       }) {
    EXPECT_THAT(errorOf([&] { load(kCorners + example.first); }), HasSubstr("model.obj: line 4: " + example.second));
  }
  EXPECT_THAT(errorOf([&] { load("hello\n"); }), HasSubstr("model.obj: has no vertices"));
  EXPECT_THAT(errorOf([&] { material("Kd red"); }), HasSubstr("model.mtl: line 2: 'red' is not a number"));
}

TEST_F(Obj, EachMaterialIsAPart) {
  folder_.write("a.mtl", "newmtl Material #1\nKd 1 0 0\n");
  folder_.write("b.mtl", "newmtl blue\nKd 0 0 1\n");
  const Asset asset = load("mtllib a.mtl b.mtl\n" + kCorners +
                           "usemtl Material #1\nf 1 2 3\nusemtl blue\nf 1 2 3\nusemtl Material #1\nf 3 2 1\n");
  ASSERT_EQ(asset.parts.size(), 2);
  EXPECT_EQ(meshOf(asset, 0).size(), 2);
  EXPECT_EQ(meshOf(asset, 0).material.baseColor, Vec4(1, 0, 0, 1));
  EXPECT_EQ(meshOf(asset, 1).material.baseColor, Vec4(0, 0, 1, 1));
  EXPECT_THAT(asset.warnings, IsEmpty());
}

TEST_F(Obj, FactorsBecomeMetallicRoughness) {
  const Material glass = material("Kd 0.5\nKe 2 1 0\nNs 250\nd -halo 0.25\n");
  EXPECT_EQ(glass.baseColor, Vec4(0.5, 0.5, 0.5, 0.25));
  EXPECT_EQ(glass.alphaMode, AlphaMode::Blend);
  EXPECT_EQ(glass.emissive, Vec3(2, 1, 0));
  EXPECT_EQ(glass.roughness, 0.5F);
  EXPECT_EQ(material("Ns 250\nPr 0.125").roughness, 0.125F);
  EXPECT_EQ(material("Pm 1").metallic, 1);
  EXPECT_EQ(material("Tr 0.25").baseColor.a, 0.75F);
  EXPECT_EQ(material("Tr 1").alphaMode, AlphaMode::Opaque);
  EXPECT_EQ(material("Kd spectral paint.rfl").baseColor.r, 0.8F);
}

TEST_F(Obj, TexturesAreFoundAfterAMoveBetweenMachines) {
  writePixel("maps/old wood.png", {1, 2, 3, 255});
  writePixel("flat.png", {1, 2, 3, 255});
  for (const std::string name : {"maps/old wood.png", R"(.\Maps\Old Wood.PNG)", R"("maps/old wood.png")",
                                 R"(C:\art\flat.png)", "-bm 1 -s 1 1 1 flat.png"}) {
    const Material found = material("Kd 0 0 0\nmap_Kd " + name);
    ASSERT_TRUE(found.baseColorTexture) << name;
    EXPECT_THAT(found.baseColorTexture.image->values, ElementsAre(1, 2, 3, 255));
    EXPECT_EQ(found.baseColor, Vec4(1));
  }
}

TEST_F(Obj, Latin1NamesMatchUtf8Ones) {
  writePixel("chêne.png", {1, 2, 3, 255});
  folder_.write("a.mtl", "newmtl \xE9t\xE9\nmap_Kd ch\xEAne.png\n");
  const Material found = meshOf(load("mtllib a.mtl\nusemtl été\n" + kMappedTriangle)).material;
  EXPECT_EQ(found.name, "été");
  EXPECT_TRUE(found.baseColorTexture);
}

TEST_F(Obj, TextureOptionsAreForVUp) {
  writePixel("a.png", {1, 2, 3, 255});
  const Texture texture = material("map_Kd -s 2 0.5 -o 0.25 0.125 -clamp on a.png").baseColorTexture;
  EXPECT_EQ(texture.wrapV, Wrap::Clamp);
  // The file's (1, 1) is the top right. It goes to (2.25, 0.625), which is 0.375 below the top.
  EXPECT_EQ(texture.imageFromUv * Vec3(1, 0, 1), Vec2(2.25, 0.375));
}

TEST_F(Obj, OpacityMapBecomesAlpha) {
  writePixel("leaf.png", {10, 20, 30, 255});
  writePixel("mask.png", {99, 99, 99, 255});
  const Material leaf = material("map_Kd leaf.png\nmap_d mask.png");
  EXPECT_EQ(leaf.alphaMode, AlphaMode::Blend);
  EXPECT_THAT(leaf.baseColorTexture.image->values, ElementsAre(10, 20, 30, 99));
  EXPECT_THAT(material("map_d mask.png").baseColorTexture.image->values, ElementsAre(255, 255, 255, 99));
  EXPECT_THAT(material("map_Kd mask.png\nmap_d mask.png").baseColorTexture.image->values, ElementsAre(99, 99, 99, 255));
}

TEST_F(Obj, ARowOfColoursAndAColumnOfOpacitiesStaySmall) {
  writeImage(folder_ / "row.png", ByteImage(16384, 1, 3));
  writeImage(folder_ / "column.png", ByteImage(1, 16384, 1));
  EXPECT_EQ(material("map_Kd row.png\nmap_d column.png").baseColorTexture.image->values.size(), 4 * 16384);
}

TEST_F(Obj, ATinyFileCannotClaimAVastTexture) {
  using namespace std::string_view_literals;
  folder_.write("vast.webp", "RIFF\x14\0\0\0WEBPVP8L\x08\0\0\0\x2F\xFF\xFF\xFF\x0F\x88\x88\x08"sv);
  EXPECT_THAT(loadWithMaterial("map_Kd vast.webp").warnings, ElementsAre(HasSubstr("16384x16384 texels in 28 bytes")));
}

TEST_F(Obj, ManyTexturesShareOneLimit) {
  using namespace std::string_view_literals;
  // Each has 4096 x 4096 texels, which one texture may. The padding pays for one more, but only once.
  const std::string image("RIFF\x14\0\0\0WEBPVP8L\x08\0\0\0\x2F\xFF\xCF\xFF\x03\x88\x88\x08"sv);
  folder_.write("a.webp", image + std::string(140'000, '\0'));
  std::vector<std::string> maps;
  for (std::string name = "a.webp"; maps.size() < 18; name.insert(0, "./")) maps.push_back("map_Kd " + name);
  const Asset asset = loadWithMaterials(maps);
  EXPECT_THAT(asset.warnings,
              ElementsAre(HasSubstr("all textures are left out: the model would have 301989888 texels")));
  EXPECT_FALSE(meshOf(asset).material.baseColorTexture);
}

TEST_F(Obj, PairsOfColourAndOpacityCountTowardsTheLimit) {
  writeImage(folder_ / "row.png", ByteImage(4096, 1, 3));
  writeImage(folder_ / "column.png", ByteImage(1, 4096, 1));
  std::vector<std::string> maps;
  for (std::string name = "row.png"; maps.size() < 17; name.insert(0, "./")) {
    maps.push_back("map_d column.png\nmap_Kd " + name);
  }
  const Asset asset = loadWithMaterials(maps);
  EXPECT_THAT(asset.warnings, ElementsAre(HasSubstr("opacity maps are left out")));
  EXPECT_EQ(meshOf(asset).material.baseColorTexture.image->height, 1);
}

TEST_F(Obj, BumpMapIsUsedOnlyIfItHoldsNormals) {
  writePixel("normals.png", {128, 128, 255, 255});
  writePixel("heights.png", {230, 230, 230, 255});
  const Material bumpy = material("map_Bump -bm 0.5 normals.png");
  EXPECT_TRUE(bumpy.normalTexture);
  EXPECT_EQ(bumpy.normalScale, 0.5F);
  EXPECT_FALSE(material("bump heights.png").normalTexture);
}

TEST_F(Obj, WhatIsMissingIsAWarning) {
  EXPECT_THAT(load("mtllib gone.mtl\nusemtl a\n" + kMappedTriangle).warnings, ElementsAre(HasSubstr("'gone.mtl'")));
  EXPECT_THAT(load("usemtl a\n" + kMappedTriangle).warnings, ElementsAre("material 'a' is not defined"));
  const Asset asset = loadWithMaterial("Kd 1 0 0\nmap_Kd gone.png");
  EXPECT_THAT(asset.warnings, ElementsAre("texture 'gone.png' is left out: there is no such file"));
  EXPECT_FALSE(meshOf(asset).material.baseColorTexture);
  EXPECT_EQ(meshOf(asset).material.baseColor, Vec4(1, 0, 0, 1));
}

using RealDataObj = RealDataTest;

TEST_F(RealDataObj, CrateHasItsTexture) {
  const Asset asset = loadAsset(data("meshes/crate/crate.obj"));
  EXPECT_EQ(meshOf(asset).size(), 12);
  EXPECT_TRUE(meshOf(asset).material.baseColorTexture);
  EXPECT_THAT(asset.warnings, IsEmpty());
}

}  // namespace
}  // namespace terrazzo::test
