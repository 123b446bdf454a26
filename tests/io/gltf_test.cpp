#include <webp/encode.h>

#include <set>

#include "io/gltf_fixture.h"
#include "support/shapes.h"
#include "terrazzo/io/formats/gltf/document.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Pair;

TEST_F(Gltf, WhatIsNotReadIsNamed) {
  set("/cameras", R"([{"type": "perspective"}])");
  set("/extensionsUsed", R"(["KHR_materials_unlit", "KHR_lights_punctual"])");
  EXPECT_THAT(load().unread, testing::ElementsAre("glTF cameras", "glTF extension 'KHR_lights_punctual'"));
}

TEST_F(Gltf, ABufferFileCountsOnceTowardsLimits) {
  folder_.write("model.bin", buffer_);
  set("/buffers/1", R"({"uri": "./model.bin", "byteLength": 36})");
  set("/bufferViews/1", R"({"buffer": 1, "byteLength": 36})");
  const InputFile file(folder_.write("model.gltf", json_.dump()));
  const gltf::Document document(file);
  for (const Json& view : {Json(0), Json(1)}) document.bufferView(JsonField(view));
  EXPECT_EQ(document.bytesRead(), file.bytes().size() + 36);
}

TEST_F(Gltf, BufferMayBeAFileAChunkOrAUri) {
  std::vector<Asset> assets{load(), loadAsset(folder_.write("misnamed.obj", glb()))};
  set("/buffers/0/uri", R"("data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAA")");
  assets.push_back(loadAsset(folder_.write("marked.txt", "\xEF\xBB\xBF" + json_.dump(2))));
  for (const Asset& asset : assets) {
    EXPECT_EQ(asset.format, "gltf");
    EXPECT_THAT(meshOf(asset).positions, ElementsAre(Vec3(0), Vec3(1, 0, 0), Vec3(0, 1, 0)));
    EXPECT_THAT(meshOf(asset).triangles, ElementsAre(Triangle(0, 1, 2)));
  }
}

TEST_F(Gltf, ChosenSceneIsFlattenedAndSharesModels) {
  set("/nodes", R"([{"mesh": 0},
      {"translation": [10, 0, 0], "rotation": [0, 0, 0.707107, 0.707107], "scale": [2, 1, 1], "children": [2, 3]},
      {"name": "near", "mesh": 0},
      {"name": "far", "mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 3, 0, 5, 1]}])");
  set("/scenes/1", R"({"nodes": [1]})");
  set("/scene", "1");
  const Asset asset = load();
  ASSERT_EQ(asset.parts.size(), 2);
  EXPECT_EQ(asset.parts[1].name, "far");
  EXPECT_EQ(asset.parts[0].model, asset.parts[1].model);
  EXPECT_THAT(placedVertex(asset, 0, 1), IsNear(Vec3d(10, 2, 0)));
  EXPECT_THAT(placedVertex(asset, 1, 1), IsNear(Vec3d(10, 8, 5)));
}

TEST_F(Gltf, FilesWithoutScenesOrNodesShowEverything) {
  json_.erase("scenes");
  EXPECT_EQ(load().parts.size(), 1);
  json_.erase("nodes");
  EXPECT_EQ(load().parts.size(), 1);
}

TEST_F(Gltf, GpuInstancesAreParts) {
  set("/nodes/0/scale", "[2, 2, 2]");
  set("/nodes/0/extensions/EXT_mesh_gpu_instancing/attributes/TRANSLATION", addFloats("VEC3", 2, {0, 0, 1, 0, 0, 3}));
  const Asset asset = load();
  ASSERT_EQ(asset.parts.size(), 2);
  EXPECT_EQ(placedVertex(asset, 1, 1), Vec3d(2, 0, 6));
}

TEST_F(Gltf, APartThatIsPlacedNowhereIsDropped) {
  set("/nodes/0/extensions/EXT_mesh_gpu_instancing/attributes/TRANSLATION",
      addFloats("VEC3", 3, {0, NAN, 0, 0, 0, 3, INFINITY, 0, 0}));
  const Asset asset = load();
  ASSERT_EQ(asset.parts.size(), 1);
  EXPECT_EQ(placedVertex(asset, 0, 0), Vec3d(0, 0, 3));
  EXPECT_EQ(asset.dropped.at("parts with a NaN or infinite transform"), 2);
}

TEST_F(Gltf, IndicesOfEveryWidth) {
  for (const std::string& indices :
       {add<uint8_t>("SCALAR", kUnsignedByte, 3, {2, 0, 1}), add<uint16_t>("SCALAR", kUnsignedShort, 3, {2, 0, 1}),
        add<uint32_t>("SCALAR", kUnsignedInt, 3, {2, 0, 1})}) {
    set(kPrimitive + "/indices", indices);
    EXPECT_THAT(meshOf(load()).triangles, ElementsAre(Triangle(2, 0, 1)));
  }
}

TEST_F(Gltf, QuantizedAndInterleavedAttributes) {
  setAttribute("POSITION", add<int16_t>("VEC3", kShort, 3, {9, 9, -300, 0, 0, 9, 1, 2, 3, 9, 4, 5, 6, 9}));
  set("/accessors/1/byteOffset", "4.0");
  set("/bufferViews/1/byteStride", "8");
  setAttribute("NORMAL", add<int8_t>("VEC3", kByte, 3, {-128, 0, 0, 0, 127, 0, 0, 0, 127}, true));
  setAttribute("TEXCOORD_1", add<uint16_t>("VEC2", kUnsignedShort, 3, {65535, 13107, 0, 0, 0, 0}, true));
  setAttribute("COLOR_0", add<uint8_t>("VEC3", kUnsignedByte, 3, {255, 51, 0, 0, 0, 0, 0, 0, 0}, true));
  const Mesh mesh = meshOf(load());
  EXPECT_THAT(mesh.positions, ElementsAre(Vec3(-300, 0, 0), Vec3(1, 2, 3), Vec3(4, 5, 6)));
  EXPECT_EQ(mesh.normals.at(0), Vec3(-1, 0, 0));
  EXPECT_THAT(mesh.uvs[1].at(0), IsNear(Vec2(1, 0.2)));
  EXPECT_THAT(mesh.colors.at(0), IsNear(Vec4(1, 0.2, 0, 1)));
}

TEST_F(Gltf, SparseValuesReplaceDenseOnesOrZeros) {
  add<uint8_t>("SCALAR", kUnsignedByte, 1, {1});
  addFloats("VEC3", 1, {7, 8, 9});
  set("/accessors/0/sparse",
      R"({"count": 1, "indices": {"bufferView": 1, "componentType": 5121}, "values": {"bufferView": 2}})");
  EXPECT_THAT(meshOf(load()).positions, ElementsAre(Vec3(0), Vec3(7, 8, 9), Vec3(0, 1, 0)));
  json_["accessors"][0].erase("bufferView");
  EXPECT_THAT(meshOf(load()).positions, ElementsAre(Vec3(0), Vec3(7, 8, 9), Vec3(0)));
}

TEST_F(Gltf, StripsAndFansBecomeTrianglesAndLinesAreCounted) {
  setAttribute("POSITION", addFloats("VEC3", 4, {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0}));
  set(kPrimitive + "/mode", "5");
  EXPECT_THAT(meshOf(load()).triangles, ElementsAre(Triangle(0, 1, 2), Triangle(1, 3, 2)));
  set(kPrimitive + "/mode", "6");
  EXPECT_THAT(meshOf(load()).triangles, ElementsAre(Triangle(0, 1, 2), Triangle(0, 2, 3)));
  set(kPrimitive + "/mode", "4");
  set("/meshes/0/primitives/1", R"({"attributes": {"POSITION": 1}, "mode": 3})");
  set("/meshes/0/primitives/2", R"({"attributes": {"POSITION": 1}, "mode": 0})");
  EXPECT_THAT(load().dropped, ElementsAre(Pair("lines", 3)));
  EXPECT_EQ(std::get<PointCloud>(*load().parts.at(1).model).size(), 4);
  EXPECT_THAT(errorWith("/meshes/0/primitives/2/extensions/KHR_gaussian_splatting", "{}"), HasSubstr("lack the"));
}

TEST_F(Gltf, SplatsOfAnEarlyDraftKeepTheirNode) {
  set("/nodes/0/translation", "[1, 2, 3]");
  set(kPrimitive + "/extensions/KHR_gaussian_splatting", "{}");
  setAttribute("POSITION", addFloats("VEC3", 1, {4, 5, 6}));
  setAttribute("_ROTATION", addFloats("VEC4", 1, {0.6, 0, 0, 0.8}));
  setAttribute("_SCALE", addFloats("VEC3", 1, {1, 2, 4}));
  setAttribute("COLOR_0", add<uint8_t>("VEC4", kUnsignedByte, 1, {255, 51, 0, 102}, true));
  const Asset asset = load();
  const auto& splats = std::get<Gaussians>(*asset.parts.at(0).model);
  EXPECT_EQ(transformPoint(asset.parts[0].assetFromModel, splats.positions.at(0)), Vec3d(5, 7, 9));
  EXPECT_EQ(splats.rotations[0], Quat(0.8, 0.6, 0, 0));
  EXPECT_THAT(glm::exp(splats.logScales[0]), IsNear(Vec3(1, 2, 4)));
  EXPECT_THAT(colorFromDc(splats.sh[0]), IsNear(Vec3(1, 0.2, 0)));
  EXPECT_NEAR(opacityFromLogit(splats.opacityLogits[0]), 0.4, 1e-6);
  set(kPrimitive + "/extensions/KHR_gaussian_splatting/colorSpace", R"("lin_rec709_display")");
  EXPECT_THAT(colorFromDc(std::get<Gaussians>(*load().parts[0].model).sh[0]), IsNear(Vec3(1, 0.484529, 0)));
}

TEST_F(Gltf, SpzLiesWhereItsBoundsSay) {
  saveModels(folder_ / "a.spz", std::vector<Instance>{{share(gaussiansOf({{.position = {1, 2, 3}}}))}});
  set(kPrimitive + "/extensions/KHR_gaussian_splatting/extensions/KHR_gaussian_splatting_compression_spz_2/bufferView",
      addView(asText(InputFile(folder_ / "a.spz").bytes())));
  for (const Vec3& place : {Vec3(1, 2, 3), Vec3(-1, 2, -3)}) {
    json_["accessors"][0]["min"] = json_["accessors"][0]["max"] = {place.x, place.y, place.z};
    EXPECT_THAT(std::get<Gaussians>(*load().parts.at(0).model).positions, ElementsAre(place));
  }
}

TEST_F(Gltf, CompressedCountsAreCheckedBeforeAnyMemoryIsTaken) {
  EXPECT_THAT(
      errorWith("/bufferViews/0/extensions/EXT_meshopt_compression",
                R"({"buffer": 0, "byteLength": 36, "count": 4000000000, "byteStride": 256, "mode": "ATTRIBUTES"})"),
      HasSubstr("the limit for a file of its size"));
  const std::string view = addView(std::string("DRACO\2\2\1\1\0\0\0\3\xFF\xFF\xFF\xFF\3", 18));
  EXPECT_THAT(errorWith(kPrimitive + "/extensions/KHR_draco_mesh_compression/bufferView", view),
              HasSubstr("the limit for a file of its size"));
}

// See the README beside the files.
TEST(CompressedGltf, EachEncodingHoldsTheSameHill) {
  for (const std::string name : {"draco", "ext-meshopt", "khr-meshopt", "khr-meshopt-floats"}) {
    SCOPED_TRACE(name);
    const Asset asset = loadAsset(sourcePath("tests/io/files/gltf/hill." + name + ".glb"));
    const Mesh& mesh = meshOf(asset);
    ASSERT_EQ(mesh.size(), 2 * 17 * 17);
    double area = 0;
    for (const Triangle& triangle : mesh.triangles) {
      const Vec3d p = placedVertex(asset, 0, triangle.x);
      area += glm::cross(placedVertex(asset, 0, triangle.y) - p, placedVertex(asset, 0, triangle.z) - p).z / 2;
      ASSERT_NEAR(p.z, p.x * p.y, 2e-3);
      ASSERT_LT(gap(mesh.normals.at(triangle.x), glm::normalize(Vec3d(-p.y, -p.x, 1))), 0.03);
      ASSERT_LT(gap(Vec3(mesh.colors.at(triangle.x)), Vec3d(p.x, p.y, 0.5)), 0.02);
    }
    EXPECT_NEAR(area, 1, 2e-3);
  }
}

using RealDataGltfSplats = RealDataTest;

TEST_F(RealDataGltfSplats, TheDogIsItsPlyTurnedUpright) {
  const auto read = [](const char* name) { return std::get<Gaussians>(*loadAsset(data(name)).parts.at(0).model); };
  const Gaussians expected = transformed(read("splats/dog/dog.ply"), scaling({-1, -1, 1}));
  const Gaussians actual = read("splats/dog/dog.khr.glb");
  ASSERT_EQ(actual.sh.size(), expected.sh.size());
  for (size_t i = 0; i < actual.size(); ++i) {
    ASSERT_LT(gap(actual.positions[i], expected.positions[i]), 1e-6);
    const auto covariance = [i](const Gaussians& splats) { return splats.axes(i) * glm::transpose(splats.axes(i)); };
    ASSERT_LT(gap(covariance(actual), covariance(expected)), 1e-4 * gap(covariance(expected), Mat3d(0)));
    ASSERT_NEAR(opacityFromLogit(actual.opacityLogits[i]), opacityFromLogit(expected.opacityLogits[i]), 1e-5);
  }
  for (size_t i = 0; i < actual.sh.size(); ++i) ASSERT_LT(gap(actual.sh[i], expected.sh[i]), 1e-4);
}

TEST_F(Gltf, MorphWeightsOfTheNodeOverrideTheMeshes) {
  set(kPrimitive + "/targets/0/POSITION", addFloats("VEC3", 3, {0, 0, 4, 0, 0, 0, 0, 0, 0}));
  set("/meshes/0/weights", "[0.5]");
  set("/nodes/1", R"({"mesh": 0, "weights": [0.25]})");
  set("/scenes/0/nodes", "[0, 1]");
  const Asset asset = load();
  EXPECT_EQ(placedVertex(asset, 0, 0), Vec3d(0, 0, 2));
  EXPECT_EQ(placedVertex(asset, 1, 0), Vec3d(0, 0, 1));
}

TEST_F(Gltf, OnlyJointsPlaceASkinnedMesh) {
  set("/nodes", R"([{"mesh": 0, "skin": 0, "translation": [50, 0, 0]}, {"translation": [0, 0, 4], "children": [2]},
                    {"scale": [3, 3, 3]}])");
  set("/skins/0/joints", "[1, 2]");
  set("/skins/0/inverseBindMatrices", addFloats("MAT4", 2, {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0,  1,  //
                                                            1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, -1, 1}));
  setAttribute("JOINTS_0", add<uint8_t>("VEC4", kUnsignedByte, 3, {0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0}));
  setAttribute("WEIGHTS_0", addFloats("VEC4", 3, {1, 0, 0, 0, 1, 0, 0, 0, 0.5, 0.5, 0, 0}));
  const Asset asset = load();
  EXPECT_THAT(placedVertex(asset, 0, 0), IsNear(Vec3d(0, 0, 4)));
  EXPECT_THAT(placedVertex(asset, 0, 1), IsNear(Vec3d(3, 0, 1)));
  EXPECT_THAT(placedVertex(asset, 0, 2), IsNear(Vec3d(0, 2, 2.5)));
  EXPECT_THAT(errorWith("/skins/0/joints", "[1]"), HasSubstr("joint 1 is used"));
}

TEST_F(Gltf, MaterialFactors) {
  const Material read = material(R"({"alphaMode": "MASK", "alphaCutoff": 0.75, "doubleSided": true,
      "pbrMetallicRoughness": {"baseColorFactor": [1, 0.5, 0, 0.25], "roughnessFactor": 0.5},
      "emissiveFactor": [1, 0.5, 0], "extensions": {"KHR_materials_emissive_strength": {"emissiveStrength": 4}}})");
  EXPECT_EQ(read.alphaMode, AlphaMode::Mask);
  EXPECT_EQ(read.alphaCutoff, 0.75F);
  EXPECT_TRUE(read.twoSided);
  EXPECT_EQ(read.baseColor, Vec4(1, 0.5, 0, 0.25));
  EXPECT_EQ(read.metallic, 1);
  EXPECT_EQ(read.roughness, 0.5F);
  EXPECT_EQ(read.emissive, Vec3(4, 2, 0));
  EXPECT_EQ(material(R"({"extensions": {"KHR_materials_unlit": {}}})").shading, Shading::Unlit);
}

TEST_F(Gltf, SpecularGlossinessKeepsPaintAndMetal) {
  const auto older = [&](const std::string& factors) {
    return material(R"({"extensions": {"KHR_materials_pbrSpecularGlossiness": )" + factors + "}}");
  };
  const Material paint =
      older(R"({"diffuseFactor": [1, 0, 0, 1], "specularFactor": [0, 0, 0], "glossinessFactor": 0.75})");
  EXPECT_EQ(paint.baseColor, Vec4(1, 0, 0, 1));
  EXPECT_EQ(paint.metallic, 0);
  EXPECT_EQ(paint.roughness, 0.25F);
  const Material gold = older(R"({"diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.75, 0.25]})");
  EXPECT_EQ(gold.baseColor, Vec4(1, 0.75, 0.25, 1));
  EXPECT_EQ(gold.metallic, 1);
}

TEST_F(Gltf, ASpecularGlossinessTextureTellsMetalFromPaint) {
  addTexture();
  writeImage(folder_ / "diffuse.png", rowOfPixels(4, {0, 0, 0, 255, 200, 30, 30, 100}));
  writeImage(folder_ / "specular.png",
             rowOfPixels(4, {255, 200, 90, 255, 255, 200, 90, 255, 0, 0, 0, 55, 0, 0, 0, 55}));
  set("/images", R"([{"uri": "diffuse.png"}, {"uri": "specular.png"}])");
  set("/textures", R"([{"source": 0}, {"source": 1}])");
  const std::string both = R"({"extensions": {"KHR_materials_pbrSpecularGlossiness":
      {"diffuseTexture": {"index": 0}, "specularGlossinessTexture": {"index": 1}}}})";
  const Material read = material(both);
  EXPECT_EQ(read.baseColor, Vec4(1));
  EXPECT_EQ(read.metallic * read.roughness, 1);
  EXPECT_THAT(read.baseColorTexture.image->values,
              ElementsAre(255, 200, 90, 255, 255, 200, 90, 255, 200, 30, 30, 100, 200, 30, 30, 100));
  EXPECT_THAT(read.metallicRoughnessTexture.image->values,
              ElementsAre(255, 0, 255, 255, 255, 0, 255, 255, 255, 200, 0, 255, 255, 200, 0, 255));

  std::filesystem::remove(folder_ / "specular.png");
  EXPECT_THAT(material(both).baseColorTexture.image->values, ElementsAre(0, 0, 0, 255, 200, 30, 30, 100));
  EXPECT_EQ(
      material(R"({"extensions": {"KHR_materials_pbrSpecularGlossiness": {"diffuseTexture": {"index": 0}}}})").metallic,
      0);
}

TEST_F(Gltf, ASheenColoursBlackCloth) {
  const std::string sheen = R"("extensions": {"KHR_materials_sheen": {"sheenColorFactor": [1, 0, 0]}}})";
  EXPECT_EQ(material(R"({"pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1]}, )" + sheen).baseColor,
            Vec4(0.3F, 0, 0, 1));
  addTexture();
  // Encoded as sRGB, 0.3 is 149.
  EXPECT_THAT(material(R"({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}, )" + sheen)
                  .baseColorTexture.image->values,
              ElementsAre(149, 2, 3, 4));
}

TEST_F(Gltf, AVolumeTintsGlass) {
  const Material glass = material(R"({"pbrMetallicRoughness": {"metallicFactor": 0}, "extensions": {
      "KHR_materials_transmission": {"transmissionFactor": 1},
      "KHR_materials_volume": {"thicknessFactor": 4, "attenuationDistance": 2, "attenuationColor": [0.5, 1, 0.5]}}})");
  EXPECT_EQ(Vec3(glass.baseColor), Vec3(0.25F, 1, 0.25F));
  EXPECT_NEAR(glass.baseColor.a, 0.7, 1e-6);
}

TEST_F(Gltf, TransmissionFadesGlassButNotMetal) {
  const std::string transmits = R"("extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}}})";
  const Material glass = material(R"({"pbrMetallicRoughness": {"metallicFactor": 0}, )" + transmits);
  EXPECT_EQ(glass.alphaMode, AlphaMode::Blend);
  EXPECT_EQ(glass.baseColor.a, 0.25F);
  EXPECT_EQ(material("{" + transmits).alphaMode, AlphaMode::Opaque);
}

TEST_F(Gltf, TexturesHaveSamplersAndTransformsAndShareImages) {
  addTexture();
  setAttribute("TEXCOORD_1", "1");
  set("/samplers", R"([{"wrapS": 33071, "wrapT": 33648, "magFilter": 9728}])");
  set("/textures/0/sampler", "0");
  const Material read = material(R"({"normalTexture": {"index": 0, "scale": 2}, "emissiveTexture": {"index": 0,
      "extensions": {"KHR_texture_transform": {"offset": [0, 1], "rotation": 1.5707963, "scale": [0.5, 3], "texCoord": 1}}}})");
  const Texture& texture = read.emissiveTexture;
  ASSERT_TRUE(texture);
  EXPECT_THAT(texture.image->values, ElementsAre(1, 2, 3, 4));
  EXPECT_EQ(texture.image, read.normalTexture.image);
  EXPECT_EQ(read.normalScale, 2);
  EXPECT_EQ(texture.wrapU, Wrap::Clamp);
  EXPECT_EQ(texture.wrapV, Wrap::Mirror);
  EXPECT_TRUE(texture.nearest);
  EXPECT_EQ(texture.uvSet, 1);
  // A quarter turn anticlockwise as the image is seen: right becomes up, and down becomes right.
  EXPECT_THAT(texture.imageFromUv * Vec3(1, 0, 1), IsNear(Vec2(0, 0.5)));
  EXPECT_THAT(texture.imageFromUv * Vec3(0, 1, 1), IsNear(Vec2(3, 1)));
}

TEST_F(Gltf, WebpInABufferIsPreferred) {
  addTexture();
  uint8_t* webp = nullptr;
  const size_t size = WebPEncodeLosslessRGB(Bytes{7, 8, 9}.data(), 1, 1, 3, &webp);
  set("/images/1/bufferView", addView(asText({webp, size})));
  WebPFree(webp);
  set("/textures/0/extensions/EXT_texture_webp/source", "1");
  EXPECT_THAT(meshOf(load()).material.baseColorTexture.image->values, ElementsAre(7, 8, 9, 255));
}

TEST_F(Gltf, UnusableTextureIsAWarning) {
  addTexture();
  const auto warnings = [&](const std::string& pointer, const std::string& value) {
    set(pointer, value);
    const Asset asset = load();
    EXPECT_FALSE(meshOf(asset).material.baseColorTexture);
    return asset.warnings;
  };
  EXPECT_THAT(warnings("/materials/0/pbrMetallicRoughness/baseColorTexture/texCoord", "2"),
              ElementsAre(HasSubstr("no coordinates")));
  EXPECT_THAT(warnings("/images/0/uri", R"("gone.png")"), ElementsAre(HasSubstr("'gone.png' is left out")));
  EXPECT_THAT(warnings("/images/0/uri", R"("model.bin")"), ElementsAre(HasSubstr("not a PNG")));
  EXPECT_THAT(warnings("/images/0/uri", R"("scheme:///a%20b.png")"), ElementsAre(HasSubstr("nothing is fetched")));
}

TEST_F(Gltf, RequiredExtensionIsRefusedOnlyIfTheShapeNeedsIt) {
  EXPECT_THAT(errorWith("/extensionsRequired", R"(["EXT_unknown_shape"])"), HasSubstr("EXT_unknown_shape"));
  set("/extensionsRequired", R"(["KHR_lights_punctual", "KHR_mesh_quantization"])");
  EXPECT_THAT(load().warnings, ElementsAre(HasSubstr("KHR_lights_punctual")));
}

TEST_F(Gltf, ErrorsNameTheFileAndTheKey) {
  add<uint8_t>("SCALAR", kUnsignedByte, 3, {0, 1, 3});
  for (const auto& [pointer, value, message] : std::vector<std::array<std::string, 3>>{
           {"/asset/version", R"("1.0")", "glTF version '1.0' is not supported"},
           {"/nodes/0/mesh", "4", "nodes[0].mesh is 4, but the number of meshes is 1"},
           {"/nodes/0/mesh", R"("0")", "nodes[0].mesh must be a number"},
           {"/nodes/0/scale", "[1, 2]", "nodes[0].scale must have 3 items"},
           {"/nodes/0/children", "[0]", "the nodes form a cycle"},
           {"/accessors/0/count", "4", "accessors[0] runs past the end"},
           {"/accessors/0/type", R"("VEC2")", "meshes[0].primitives[0].attributes.POSITION needs 3 components"},
           {"/accessors/0", R"({"count": 1e6})", "accessors[0].count must be a whole number from 0 to"},
           {"/bufferViews/0/byteStride", "4", "accessors[0] has elements of 12 bytes"},
           {"/bufferViews/0/byteOffset", "400", "bufferViews[0] runs past the end"},
           {"/buffers/0/byteLength", "400", "buffer 'model.bin' is cut short"},
           {"/buffers/0/uri", R"("gone.bin")", "cannot read buffer 'gone.bin': there is no such file"},
           {kPrimitive + "/indices", "1", "vertex 3 is used, but there are only 3"},
       }) {
    EXPECT_THAT(errorWith(pointer, value), HasSubstr("model.gltf: " + message));
  }
}

TEST_F(Gltf, GlbCutShortIsRefused) {
  const std::string whole = glb();
  for (size_t length = 4; length < whole.size(); length += 5) {
    EXPECT_THAT(errorOf([&] { loadAsset(folder_.write("a.glb", whole.substr(0, length))); }), HasSubstr("cut short"));
  }
}

TEST_F(Gltf, AnyValueMayBeWrongWithoutACrash) {
  addTexture();
  size_t refused = 0;
  const Json leaves = json_.flatten();
  for (const auto& leaf : leaves.items()) {
    for (const char* value : {"null", "-1", "1", "1e18", "[]", R"("x")"}) {
      const std::string message = errorWith(leaf.key(), value);
      refused += message != "no error" ? 1 : 0;
      EXPECT_THAT(message, testing::AnyOf("no error", HasSubstr("model.gltf: ")));
    }
  }
  EXPECT_GT(refused, leaves.size());
}

using RealDataGltf = RealDataTest;

// The counts are sums over each file's JSON.
TEST_F(RealDataGltf, EveryTriangleAndImageIsRead) {
  for (const auto& [name, parts, triangles, imageCount] : std::vector<std::tuple<std::string, size_t, size_t, size_t>>{
           {"AlphaBlendModeTest", 9, 61, 4},
           {"Fox", 1, 576, 1},
           {"glass-table", 5, 592, 0},
           {"house", 2, 10497, 1},
           {"morph-stress-test", 2, 2412, 3},
       }) {
    SCOPED_TRACE(name);
    const Asset asset = loadAsset(data("meshes/" + name + ".glb"));
    ASSERT_EQ(asset.parts.size(), parts);
    size_t sum = 0;
    std::set<const ByteImage*> images{nullptr};
    for (size_t part = 0; part < parts; ++part) {
      const Mesh& mesh = meshOf(asset, part);
      sum += mesh.size();
      images.insert({mesh.material.baseColorTexture.image.get(), mesh.material.normalTexture.image.get(),
                     mesh.material.metallicRoughnessTexture.image.get(), mesh.material.occlusionTexture.image.get(),
                     mesh.material.emissiveTexture.image.get()});
    }
    EXPECT_EQ(sum, triangles);
    EXPECT_EQ(images.size() - 1, imageCount);
    EXPECT_THAT(asset.warnings, IsEmpty());
  }
}

TEST_F(RealDataGltf, SkinnedFoxRestsInItsDeclaredBounds) {
  const Asset fox = loadAsset(data("meshes/Fox.glb"));
  Box box;
  for (size_t vertex = 0; vertex < meshOf(fox).positions.size(); ++vertex) box.add(placedVertex(fox, 0, vertex));
  EXPECT_LT(glm::distance(box.min, Vec3d(-12.593, -0.122, -88.095)), 0.01);
  EXPECT_LT(glm::distance(box.max, Vec3d(12.593, 78.907, 66.625)), 0.01);
}

}  // namespace
}  // namespace terrazzo::test
