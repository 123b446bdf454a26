// OFF, STL, and the point clouds of every format.
#include <bit>

#include "io/mesh_files.h"
#include "terrazzo/io/support/binary.h"

namespace terrazzo::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pair;

class PlainFiles : public testing::Test {
 protected:
  Asset load(std::string_view content, const char* name = "model") const {
    return loadAsset(folder_.write(name, content));
  }
  Mesh mesh(std::string_view content) const { return meshOf(load(content)); }
  std::string errorFor(std::string_view content, const char* name = "model") const {
    return errorOf([&] { load(content, name); });
  }

  TemporaryFolder folder_;
};

const std::string kCornerLines = "0 0 0\n2 0 0\n0 3 0\n";
const auto kAreCorners = ElementsAre(Vec3(0), Vec3(2, 0, 0), Vec3(0, 3, 0));

std::string bigEndian(std::initializer_list<uint32_t> words) {
  std::string bytes;
  for (const uint32_t word : words) {
    for (const int shift : {24, 16, 8, 0}) bytes += static_cast<char>(word >> shift);
  }
  return bytes;
}

TEST_F(PlainFiles, OffKeepsMapCoordinates) {
  const Asset asset = load("OFF\n3 1 0\n500000.01 4000000.02 3\n500001 4000000 3\n500000 4000001 3\n3 0 1 2\n");
  EXPECT_THAT(placedVertex(asset, 0, 0), IsNear(Vec3d(500000.01, 4000000.02, 3)));
}

TEST_F(PlainFiles, OffHasManySpellings) {
  const auto two = std::bit_cast<uint32_t>(2.0F);
  const auto three = std::bit_cast<uint32_t>(3.0F);
  for (const std::string& text : std::vector<std::string>{
           "OFF\n3 1 0\n" + kCornerLines + "3 0 1 2",
           "OFF3 1 0\n" + kCornerLines + "3 0 1 2 7\n",
           "\xEF\xBB\xBF# made by hand\r\nOFF # kind\r\n\r\n3 1\r\n" + kCornerLines + "  3 0 1 2 # face\r\n",
           "nOFF\n3\n3 1 3\n" + kCornerLines + "3 0 1 2",
           "4OFF 3 1 0\n0 0 0 1\n4 0 0 2\n0 3 0 1\n3 0 1 2",
           "STNOFF 3 1 0\n0 0 0 0 0 1 0 0\n2 0 0 0 0 1 1 0\n0 3 0 0 0 1 0 1\n3 0 1 2",
           "OFF BINARY\n" + bigEndian({3, 1, 0, 0, 0, 0, two, 0, 0, 0, three, 0, 3, 0, 1, 2, 0}),
       }) {
    SCOPED_TRACE(text);
    const Mesh read = mesh(text);
    EXPECT_THAT(read.positions, kAreCorners);
    EXPECT_THAT(read.triangles, ElementsAre(Triangle(0, 1, 2)));
    EXPECT_EQ(read.material.shading, Shading::Lit);
  }
  EXPECT_THAT(meshOf(load("3 1 0\n" + kCornerLines + "3 0 1 2", "bare.OFF")).positions, kAreCorners);
}

TEST_F(PlainFiles, OffColorsAreToldByTheirNumbers) {
  const Mesh splatting = mesh("COFF\n3 2 0\n" + kCornerLines + "3 0 1 2 255 51 0 102\n3 2 1 0 1 0 1 255");
  EXPECT_THAT(splatting.colors, IsEmpty());
  EXPECT_THAT(splatting.faceColors, ElementsAre(IsNear(Vec4(1, 0.2, 0, 0.4)), IsNear(Vec4(1, 0, 1, 255) / 255.0F)));
  EXPECT_EQ(splatting.material.shading, Shading::Stored);
  EXPECT_EQ(splatting.material.alphaMode, AlphaMode::Blend);
  EXPECT_THAT(mesh("OFF 3 2 0\n" + kCornerLines + "3 0 1 2\n3 0 1 2 1 0 0").faceColors,
              ElementsAre(Vec4(1), Vec4(1, 0, 0, 1)));
  const Mesh both = mesh("CNOFF 3 1 0\n0 0 0 0 0 1 .5 0 1 1\n2 0 0 0 0 1 1 1 1 1\n0 3 0 0 0 1 1 1 1 1\n3 0 1 2");
  EXPECT_EQ(both.colors.at(0), Vec4(0.5, 0, 1, 1));
  EXPECT_EQ(both.normals.at(0), Vec3(0, 0, 1));
}

TEST_F(PlainFiles, BadOffGetsItsCause) {
  EXPECT_THAT(errorFor("OFF\n2000000000 1 0\n" + kCornerLines), HasSubstr("model: is cut short"));
  EXPECT_THAT(errorFor("OFF\n3 1 0\n" + kCornerLines), HasSubstr("is cut short"));
  EXPECT_THAT(errorFor("OFF\n3 1 0\n" + kCornerLines + "3 0 1"), HasSubstr("line 6: a face has 2 of its 3 corners"));
  EXPECT_THAT(errorFor("OFF\n3 1 0\n" + kCornerLines + "3 0 1 3"), HasSubstr("uses vertex 3"));
  EXPECT_THAT(errorFor("OFF\n-3 1 0\n"), HasSubstr("line 2: -3 is not a usable count"));
  EXPECT_THAT(errorFor("OFF\n1 0 0\n1,5 0 0"), HasSubstr("line 3: '1,5' is not a number"));
  EXPECT_THAT(errorFor("nOFF\n2\n1 0 0\n0 0"), HasSubstr("2 dimensions"));
}

std::string binaryStl(std::string title, const std::vector<uint16_t>& spareBits) {
  title.resize(80, ' ');
  Bytes bytes(title.begin(), title.end());
  appendValue(bytes, static_cast<uint32_t>(spareBits.size()));
  for (const uint16_t bits : spareBits) {
    appendValue(bytes, std::array<float, 12>{0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 3, 0});
    appendValue(bytes, bits);
  }
  return std::string(asText(bytes));
}

const std::string kFacet =
    "facet normal nan 0 0\nouter loop\nvertex 0 0 0\nVERTEX 2E0 0 0\nvertex 0 +3 0\nendloop\nendfacet\n";

TEST_F(PlainFiles, StlIsTextOrBinaryWhateverItStartsWith) {
  const std::string text = "solid vertex\n" + kFacet + "endsolid\nSOLID\n" + kFacet + "ENDSOLID";
  for (const std::string& content : {text, binaryStl("", {0, 0}), binaryStl("solid facet", {0x8000, 0x8000})}) {
    const Asset asset = load(content);
    EXPECT_THAT(meshOf(asset).positions, kAreCorners);
    EXPECT_THAT(meshOf(asset).triangles, ElementsAre(Triangle(0, 1, 2), Triangle(0, 1, 2)));
    EXPECT_THAT(meshOf(asset).faceColors, IsEmpty());
    EXPECT_EQ(asset.up, Vec3d(0, 0, 1));
  }
  EXPECT_EQ(meshOf(load(binaryStl("solid part", {0}) + "padding", "a.stl")).size(), 1);
}

TEST_F(PlainFiles, StlColorsFollowEitherCustom) {
  EXPECT_THAT(mesh(binaryStl("", {0x801F, 0})).faceColors, ElementsAre(Vec4(0, 0, 1, 1), Vec4(1)));
  EXPECT_THAT(mesh(binaryStl("COLOR=\x33\xFF\x33\xFF", {0x001F, 0x8000})).faceColors,
              ElementsAre(Vec4(1, 0, 0, 1), IsNear(Vec4(0.2, 1, 0.2, 1))));
}

TEST_F(PlainFiles, BadStlGetsItsCause) {
  EXPECT_THAT(errorFor(binaryStl("solid", {0, 0}).substr(0, 150), "a.stl"), HasSubstr("holds 1 of 2 triangles"));
  EXPECT_THAT(errorFor("solid\n" + kFacet), HasSubstr("cut short"));
  EXPECT_THAT(errorFor("solid\nvertex 1 1 1\n" + kFacet + "endsolid"), HasSubstr("other than three corners"));
  EXPECT_THAT(errorFor("solid\nfacet vertex 1,5"), HasSubstr("'1,5'"));
}

TEST_F(PlainFiles, VerticesWithoutFacesArePoints) {
  for (const char* text :
       {"COFF 2 0 0\nnan 0 0 0 0 0\n1 2 3 255 51 0", "v nan 0 0 0 0 0\nv 1 2 3 1 0.2 0",
        "ply\nformat ascii 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\n"
        "property uchar red\nproperty uchar green\nproperty uchar blue\nend_header\n"
        "nan 0 0 0 0 0\n1 2 3 255 51 0"}) {
    SCOPED_TRACE(text);
    const Asset asset = load(text);
    const auto& cloud = std::get<PointCloud>(*asset.parts.at(0).model);
    ASSERT_EQ(cloud.size(), 1);
    EXPECT_EQ(transformPoint(asset.parts[0].assetFromModel, cloud.positions[0]), Vec3d(1, 2, 3));
    EXPECT_THAT(cloud.colors, ElementsAre(IsNear(Vec4(1, 0.2, 0, 1))));
    EXPECT_THAT(asset.dropped, ElementsAre(Pair(HasSubstr("points with NaN"), 1)));
  }
}

}  // namespace
}  // namespace terrazzo::test
