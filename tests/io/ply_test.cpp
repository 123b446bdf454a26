#include <fmt/format.h>

#include <random>

#include "support/files.h"
#include "support/matchers.h"
#include "support/random_scene.h"
#include "support/shapes.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/file.h"

namespace terrazzo::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

const std::array<std::string, 3> kEncodings{"ascii", "binary_little_endian", "binary_big_endian"};
const std::string kXyz = "property float x\nproperty float y\nproperty float z\n";
const std::string kCornerList = "property list uchar int vertex_indices\n";

// Builds the records of a file in any encoding.
class Body {
 public:
  explicit Body(std::string encoding) : encoding_(std::move(encoding)) {}

  template <class... Values>
  void record(Values... values) {
    (put(values), ...);
    if (encoding_ == "ascii") bytes_ += "\n";
  }

  std::string file(const std::string& header) const {
    return fmt::format("ply\nformat {} 1.0\n{}end_header\n{}", encoding_, header, bytes_);
  }

 private:
  template <class T>
  void put(T value) {
    std::string bytes(reinterpret_cast<const char*>(&value), sizeof value);
    if (encoding_ == "binary_big_endian") std::ranges::reverse(bytes);
    bytes_ += encoding_ == "ascii" ? fmt::format("{} ", value) : bytes;
  }

  std::string encoding_;
  std::string bytes_;
};

using Fields = std::vector<std::pair<std::string, double>>;

Fields splatFields(int higherSh = 0) {
  Fields fields{{"x", 1},      {"y", 2},        {"z", 3},        {"f_dc_0", 4},  {"f_dc_1", 5},
                {"f_dc_2", 6}, {"opacity", 0},  {"rot_0", 7},    {"rot_1", 8},   {"rot_2", 9},
                {"rot_3", 10}, {"scale_0", -1}, {"scale_1", -2}, {"scale_2", -3}};
  for (int i = 0; i < higherSh; ++i) fields.emplace_back(fmt::format("f_rest_{}", i), 100 + i);
  return fields;
}

std::string oneSplat(const Fields& fields, const std::string& comments = "", const std::string& encoding = "ascii") {
  std::string header = comments + "element vertex 1\n";
  std::string values;
  Body body(encoding);
  for (const auto& [name, value] : fields) {
    header += fmt::format("property double {}\n", name);
    if (encoding == "ascii") {
      values += fmt::format("{} ", value);
    } else {
      body.record(value);
    }
  }
  return body.file(header) + values;
}

std::string triangleFile(const std::string& records) {
  return Body("ascii").file("element vertex 3\n" + kXyz + "element face 1\n" + kCornerList) + records;
}

class Ply : public testing::Test {
 protected:
  Asset load(const std::string& content, const char* name = "model.ply") const {
    return loadAsset(folder.write(name, content));
  }
  template <class Kind>
  Kind loadAs(const std::string& content) const {
    return std::get<Kind>(*load(content).parts.at(0).model);
  }
  std::string errorFor(const std::string& content, const char* name = "model.ply") const {
    return errorOf([&] { load(content, name); });
  }
  std::string saved(const Model& model) const {
    saveModels(folder / "saved.PLY", std::vector<Instance>{{share(model)}});
    return std::string(asText(InputFile(folder / "saved.PLY").bytes()));
  }

  TemporaryFolder folder;
};

TEST_F(Ply, SplatFieldsAreFoundByNameInAnyEncoding) {
  std::mt19937 random(1);
  for (const std::string& encoding : kEncodings) {
    Fields fields = splatFields(45);
    fields.emplace_back("confidence", 0.5);
    std::shuffle(fields.begin(), fields.end(), random);
    const auto splats = loadAs<Gaussians>(oneSplat(fields, "", encoding));
    EXPECT_THAT(splats.positions, ElementsAre(Vec3(1, 2, 3)));
    EXPECT_THAT(splats.logScales, ElementsAre(Vec3(-1, -2, -3)));
    EXPECT_THAT(splats.rotations, ElementsAre(Quat(7, 8, 9, 10)));
    ASSERT_EQ(splats.shDegree, 3);
    EXPECT_EQ(splats.sh[0], Vec3(4, 5, 6));
    EXPECT_EQ(splats.sh[1], Vec3(100, 115, 130));
    EXPECT_EQ(splats.sh[15], Vec3(114, 129, 144));
  }
}

TEST_F(Ply, DegreeFourIsCutInEachChannel) {
  const Asset asset = load(oneSplat(splatFields(72)));
  EXPECT_EQ(std::get<Gaussians>(*asset.parts[0].model).sh.back(), Vec3(114, 138, 162));
  EXPECT_THAT(asset.warnings, ElementsAre(HasSubstr("degree 4")));
}

TEST_F(Ply, CommentsGiveTheModeAndUp) {
  const auto antialiased = [&](const char* tags) {
    return loadAs<Gaussians>(oneSplat(splatFields(), tags)).antialiased;
  };
  EXPECT_FALSE(antialiased(""));
  EXPECT_TRUE(antialiased("comment SplatRenderMode: mip\n"));
  EXPECT_TRUE(antialiased("comment SplatRenderMode: default\ncomment antialiased 1\n"));
  EXPECT_FALSE(antialiased("comment antialiased 1\ncomment SplatRenderMode: default\n"));
  EXPECT_EQ(load(oneSplat(splatFields())).up, Vec3d(0, -1, 0));
  EXPECT_EQ(load(oneSplat(splatFields(), "comment Vertical Axis: z\n")).up, Vec3d(0, 0, 1));
}

TEST_F(Ply, ReadsFlatSplatsAndPlainColors) {
  Fields fields = splatFields();
  fields.pop_back();
  fields[3] = {"red", 1};
  fields[4] = {"green", 0.5};
  fields[5] = {"blue", 0};
  const auto splats = loadAs<Gaussians>(oneSplat(fields));
  EXPECT_EQ(splats.logScales.at(0).z, -kInfinity);
  EXPECT_LT(gap(splats.sh[0], Vec3d(1.7724539, 0, -1.7724539)), 1e-6);
}

TEST_F(Ply, BakesTheMipSplattingFilter) {
  Fields fields = splatFields();
  for (int axis = 0; axis < 3; ++axis) fields[11 + axis].second = std::log(3);
  fields.emplace_back("filter_3D", 4);
  const auto splats = loadAs<Gaussians>(oneSplat(fields));
  EXPECT_LT(gap(glm::exp(splats.logScales.at(0)), Vec3d(5)), 1e-5);
  EXPECT_NEAR(opacityFromLogit(splats.opacityLogits[0]), 0.5 * 27 / 125, 1e-6);
}

TEST_F(Ply, MapCoordinatesKeepTheirPrecisionThroughAConversion) {
  const Vec3d place(500123.0004, 5432109.8765, 312.25);
  const auto gapOf = [&](const Asset& asset) {
    const Asset::Part& part = asset.parts.at(0);
    const Vec3 position = std::visit([](const auto& model) { return model.positions.at(0); }, *part.model);
    return gap(transformPoint(part.assetFromModel, position), place);
  };
  for (const std::string& encoding : kEncodings) {
    for (Fields fields : {splatFields(), Fields{{"x", 0}, {"y", 0}, {"z", 0}}}) {
      for (int axis = 0; axis < 3; ++axis) fields[axis].second = place[axis];
      const Asset asset = load(oneSplat(fields, "", encoding));
      EXPECT_LT(gapOf(asset), 1e-7);
      const std::vector<Instance> instances{{asset.parts[0].model, asset.parts[0].assetFromModel}};
      EXPECT_THAT(saveModels(folder / "saved.ply", instances).warnings, testing::IsEmpty());
      EXPECT_LT(gapOf(loadAsset(folder / "saved.ply")), 1e-7);
      if (fields.size() == 3) continue;
      EXPECT_THAT(saveModels(folder / "saved.splat", instances).warnings,
                  testing::Contains(HasSubstr("lose precision")));
    }
  }
}

TEST_F(Ply, NanIsDroppedAndCounted) {
  Fields fields = splatFields();
  fields[0].second = std::nan("");
  EXPECT_THAT(errorOf([&] { load(oneSplat(fields)); }), HasSubstr("dropped 1: splats with NaN"));
  EXPECT_THAT(load(triangleFile("0 0 0\n1 nan 0\n0 1 0\n3 0 1 2")).dropped, ElementsAre(Pair(HasSubstr("NaN"), 1)));
}

TEST_F(Ply, ReadsPolygonsOfEveryTypeAmongOtherElements) {
  for (const std::string& encoding : kEncodings) {
    Body body(encoding);
    body.record(uint16_t{2}, 0.5F, 0.25F);
    body.record(uint8_t{255}, uint8_t{4}, 0U, 1U, 2U, 3U, uint16_t{0}, 0.5F, uint8_t{51});
    body.record(uint8_t{0}, uint8_t{2}, 0U, 1U, uint16_t{0}, 0.0F, uint8_t{0});
    for (const auto& [x, y] : {std::pair(-1, -300), {1, -300}, {1, 300}, {-1, 300}}) {
      body.record(static_cast<int8_t>(x), static_cast<int16_t>(y), -70000);
    }
    const Asset asset = load(
        body.file("obj_info scan\nelement extra 1\nproperty list ushort float weights\nelement nothing 99999999999999\n"
                  "element face 2\nproperty uchar red\nproperty list uint8 uint32 vertex_index\nproperty ushort green\n"
                  "property float32 blue\nproperty uchar alpha\n"
                  "element vertex 4\nproperty char x\nproperty short y\nproperty int z\n"));
    const auto& mesh = std::get<Mesh>(*asset.parts.at(0).model);
    EXPECT_EQ(transformPoint(asset.parts[0].assetFromModel, mesh.positions.at(0)), Vec3d(-1, -300, -70000));
    EXPECT_THAT(mesh.triangles, ElementsAre(Triangle(0, 1, 2), Triangle(0, 2, 3)));
    EXPECT_THAT(mesh.faceColors, ElementsAre(Vec4(1, 0, 0.5, 0.2), Vec4(1, 0, 0.5, 0.2)));
    EXPECT_EQ(mesh.material.shading, Shading::Stored);
    EXPECT_EQ(mesh.material.alphaMode, AlphaMode::Blend);
    EXPECT_TRUE(mesh.material.twoSided);
    EXPECT_THAT(asset.dropped, ElementsAre(Pair(HasSubstr("three corners"), 1)));
  }
}

TEST_F(Ply, TextReadsTheSameHoweverItWasSaved) {
  const std::string clean = triangleFile("0 0 0\n\n 1\t0 0 \n0 +1e0 0\n3 0 1 2\n");
  std::string windows = "\xEF\xBB\xBF";
  std::string utf16 = "\xFF\xFE";
  for (const char letter : clean) {
    windows += letter == '\n' ? "\r\n" : std::string(1, letter);
    utf16 += {letter, '\0'};
  }
  for (const std::string& text : {clean, windows, utf16}) {
    const auto mesh = loadAs<Mesh>(text);
    EXPECT_THAT(mesh.positions, ElementsAre(Vec3(0), Vec3(1, 0, 0), Vec3(0, 1, 0)));
    EXPECT_EQ(mesh.material.shading, Shading::Lit);
  }
}

TEST_F(Ply, ABinaryBodyMayOpenWithALineEnd) {
  const std::string header =
      "ply\r\nformat binary_little_endian 1.0\r\nelement vertex 1\r\nproperty uchar x\r\nproperty uchar y\r\n"
      "property uchar z\r\nelement face 1\r\nproperty list uchar uchar vertex_indices\r\nend_header\r\n";
  EXPECT_THAT(loadAs<Mesh>(header + std::string("\n\r \3\0\0\0", 7)).positions, ElementsAre(Vec3(10, 13, 32)));
}

TEST_F(Ply, LongFilesKeepTheirOrderOnManyThreads) {
  constexpr int kCount = 9000;
  for (const std::string& encoding : kEncodings) {
    Body body(encoding);
    for (int i = 0; i < kCount; ++i) body.record(static_cast<float>(i), 0.0F, 0.0F);
    for (int i = 0; i < kCount; ++i) body.record(uint8_t{3}, i, 0, 1);
    Mesh mesh;
    withThreads(3, [&] {
      mesh = loadAs<Mesh>(
          body.file(fmt::format("element vertex {0}\n{1}element face {0}\n{2}", kCount, kXyz, kCornerList)));
    });
    for (int i = 0; i < kCount; ++i) {
      ASSERT_EQ(mesh.positions.at(i).x, i);
      ASSERT_EQ(mesh.triangles.at(i).x, i);
    }
  }
}

TEST_F(Ply, SplatsComeBackBitForBit) {
  for (int degree = 0; degree <= kMaxShDegree; ++degree) {
    Gaussians before = randomGaussians(degree, degree == 0 ? 17000 : 300, degree);
    before.antialiased = degree % 2 == 1;
    const auto after = loadAs<Gaussians>(saved(before));
    EXPECT_EQ(after.antialiased, before.antialiased);
    EXPECT_TRUE(after.positions == before.positions && after.logScales == before.logScales);
    EXPECT_TRUE(after.rotations == before.rotations && after.opacityLogits == before.opacityLogits);
    EXPECT_TRUE(after.sh == before.sh);
  }
}

TEST_F(Ply, OnlyTheOriginalsRecordHasItsUnusedNormals) {
  const auto recordBytes = [&](int degree) {
    return saved(randomGaussians(1, 2, degree)).size() - saved(randomGaussians(1, 1, degree)).size();
  };
  EXPECT_EQ(recordBytes(3), 248);
  EXPECT_EQ(recordBytes(2), 152);
  EXPECT_EQ(recordBytes(0), 56);
}

TEST_F(Ply, MeshesComeBackWithTheirColors) {
  Mesh before = sphereCap(90, 3, 4);
  before.material = {.shading = Shading::Stored, .alphaMode = AlphaMode::Blend};
  before.faceColors.assign(before.size(), Vec4(0.2, 0.4, 1, 0.6));
  const auto after = loadAs<Mesh>(saved(before));
  EXPECT_EQ(after.positions, before.positions);
  EXPECT_EQ(after.normals, before.normals);
  EXPECT_EQ(after.triangles, before.triangles);
  EXPECT_EQ(after.faceColors, before.faceColors);
  before.colors.assign(before.positions.size(), Vec4(0.8, 0, 0.2, 1));
  EXPECT_EQ(loadAs<Mesh>(saved(before)).colors, before.colors);
}

TEST_F(Ply, SavingSaysWhatItCannotDo) {
  const std::vector<Instance> both{{share(wall(1))}, {share(gaussiansOf({{}}))}};
  EXPECT_THAT(saveModels(folder / "both.ply", both).warnings, ElementsAre(HasSubstr("meshes are left out")));
  const std::filesystem::path older = folder.write("model.fbx", "old");
  EXPECT_THAT(errorOf([&] { saveModels(older, both); }), HasSubstr("model.fbx: cannot write this format"));
  EXPECT_EQ(asText(InputFile(older).bytes()), "old");
}

TEST_F(Ply, BadFilesGetTheirCause) {
  EXPECT_THAT(errorFor(triangleFile("0 0 0\n1,5 0 0\n0 1 0\n3 0 1 2")), HasSubstr("line 11: '1,5' is not a number"));
  EXPECT_THAT(errorFor(triangleFile("0 0 0\n1 0 0 0\n0 1 0\n3 0 1 2")), HasSubstr("line 11: more values"));
  EXPECT_THAT(errorFor(triangleFile("0 0 0\n1 0 0\n0 1 0\n3 0 1")), HasSubstr("line 13: too few values"));
  EXPECT_THAT(errorFor(triangleFile("0 0 0\n1 0 0\n0 1 0\n3 0 1 3")), HasSubstr("uses vertex 3"));
  EXPECT_THAT(errorFor(triangleFile("0 0 0\n1 0 0\n0 1 0\n3 0 -1 2")), HasSubstr("uses vertex -1"));
  EXPECT_THAT(errorFor(oneSplat(splatFields(10))), HasSubstr("10 f_rest"));
  EXPECT_THAT(errorFor(oneSplat({{"x", 0}, {"y", 0}, {"z", 0}, {"rot_0", 0}})), HasSubstr("no property 'scale_0'"));
  EXPECT_THAT(errorFor(Body("ascii").file("element vertex -1\n")), HasSubstr("line 3 of the header: '-1'"));
  EXPECT_THAT(errorFor("ply\n" + std::string(2 << 20, 'x')), HasSubstr("longer than the limit"));
  for (const std::string& encoding : kEncodings) {
    EXPECT_THAT(errorFor(Body(encoding).file("element vertex 9223372036854775807\n" + kXyz)), HasSubstr("cut short"));
  }
}

TEST_F(Ply, EveryCutOfABinaryFileIsRefused) {
  const std::string whole = saved(wall(1));
  for (size_t length = 3; length < whole.size(); ++length) {
    EXPECT_THAT(errorFor(whole.substr(0, length)), HasSubstr("cut short")) << length;
  }
}

TEST_F(Ply, ContentDecidesBeforeTheExtension) {
  EXPECT_EQ(load(oneSplat(splatFields()), "model.sog").format, "ply");
  EXPECT_EQ(load(oneSplat(splatFields()), "download").format, "ply");
  EXPECT_THAT(errorFor(""), HasSubstr("model.ply: is empty"));
  EXPECT_THAT(errorFor("\n\n<!DOCTYPE html><html>"), HasSubstr("web page"));
  EXPECT_THAT(errorFor("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n"), HasSubstr("Git LFS"));
  EXPECT_THAT(errorFor("hello"), HasSubstr("not a PLY file"));
  EXPECT_THAT(errorFor("hello", "notes.txt"),
              HasSubstr("no known model format; these are read: .compressed.ply, .ply"));
}

TEST_F(Ply, WhatIsNotReadIsNamed) {
  Fields fields = splatFields(72);
  fields.insert(fields.end(), {{"nx", 0}, {"ny", 0}, {"nz", 1}, {"label", 3}});
  EXPECT_THAT(load(oneSplat(fields)).unread, ElementsAre("vertex 'label'"));
  const std::string header = "element vertex 1\n" + kXyz + "property float s\nproperty uint64 time\nelement face 1\n" +
                             kCornerList + "property int flags\nelement edge 1\nproperty int a\nelement camera 0\n";
  for (const std::string& encoding : kEncodings) {
    Body body(encoding);
    body.record(1.0F, 2.0F, 3.0F, 0.5F, uint64_t{1} << 60);
    body.record(uint8_t{3}, 0, 0, 0, 7);
    body.record(0);
    const Asset asset = load(body.file(header));
    EXPECT_THAT(asset.unread, ElementsAre("vertex 's'", "vertex 'time'", "face 'flags'", "element 'edge'"));
    EXPECT_THAT(asset.warnings, testing::IsEmpty());
  }
}

TEST_F(Ply, RecordsBeyondTheDeclaredCountGetAWarning) {
  const std::string file = Body("ascii").file("element vertex 1\n" + kXyz) + "0 0 0\r\n\r\n";
  EXPECT_THAT(load(file).warnings, testing::IsEmpty());
  EXPECT_THAT(load(file + "1 1 1\n").warnings, ElementsAre(HasSubstr("more than its header declares")));
}

TEST_F(Ply, StripsAlternateTheirWindingAndRestart) {
  const std::string header =
      "element vertex 4\n" + kXyz + "element tristrips 1\nproperty list int int vertex_indices\n";
  const std::string file = Body("ascii").file(header) + "0 0 0\n1 0 0\n0 1 0\n1 1 0\n";
  EXPECT_THAT(loadAs<Mesh>(file + "10 0 1 2 3 -1 3 3 1 0 -1").triangles,
              ElementsAre(Triangle(0, 1, 2), Triangle(2, 1, 3), Triangle(1, 3, 0)));
  EXPECT_THAT(errorFor(file + "3 0 1 4"), HasSubstr("vertex 4"));
}

TEST_F(Ply, FloatColorsMayRunTo255) {
  const std::string file =
      Body("ascii").file("element vertex 2\n" + kXyz + "property float r\nproperty float g\nproperty float b\n");
  EXPECT_EQ(loadAs<PointCloud>(file + "0 0 0 1 0 1\n0 0 0 255 51 0").colors[1], Vec4(1, 0.2F, 0, 1));
  EXPECT_EQ(loadAs<PointCloud>(file + "0 0 0 inf 0 1\n0 0 0 1 0.5 0").colors[1], Vec4(1, 0.5F, 0, 1));
}

class RealDataPly : public RealDataTest {};

TEST_F(RealDataPly, TheBunnyHasItsPublishedCounts) {
  const Asset asset = loadAsset(data("meshes/bunny.ply"));
  const auto& mesh = std::get<Mesh>(*asset.parts.at(0).model);
  EXPECT_EQ(mesh.positions.size(), 35947);
  EXPECT_EQ(mesh.size(), 69451);
}

TEST_F(RealDataPly, ATrainedModelIsWrittenAsItsTrainerWroteIt) {
  const TemporaryFolder folder;
  const InputFile original(data("splats/dog/dog.ply"));
  saveModels(folder / "dog.ply", std::vector<Instance>{{loadAsset(original.path()).parts.at(0).model}});
  EXPECT_TRUE(asText(InputFile(folder / "dog.ply").bytes()) == asText(original.bytes()));
}

}  // namespace
}  // namespace terrazzo::test
