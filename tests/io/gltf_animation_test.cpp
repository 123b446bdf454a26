// Vertex positions are also compared with those of three.js, in tests/cli/three_test.py.
#include <cmath>

#include "io/gltf_fixture.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string kSampler = "/animations/0/samplers/0";
const std::string kTarget = "/animations/0/channels/0/target";

class GltfAnimation : public Gltf {
 protected:
  // One clip of one channel, with keys at 0 and 2 seconds.
  void animate(int node, const std::string& path, const std::string& output) {
    set(kSampler + "/input", addFloats("SCALAR", 2, {0, 2}));
    set(kSampler + "/output", output);
    json_["animations"][0]["channels"][0] = {{"sampler", 0}, {"target", {{"node", node}, {"path", path}}}};
  }

  void slide(int node) { animate(node, "translation", addFloats("VEC3", 2, {0, 0, 0, 0, 0, 8})); }

  void pointTo(const std::string& pointer) {
    set(kTarget, R"({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": ")" + pointer + "\"}}}");
  }

  // Joint 0 has a fifth of each vertex, and joint 1, in the second set, the rest.
  void addSkin() {
    set("/nodes", R"([{"mesh": 0, "skin": 0}, {}, {}])");
    set("/skins/0/joints", "[1, 2]");
    setAttribute("JOINTS_0", add("VEC4", kUnsignedByte, 3, std::vector<uint8_t>(12, 0)));
    setAttribute("WEIGHTS_0", add<uint8_t>("VEC4", kUnsignedByte, 3, {51, 0, 0, 0, 0, 51, 0, 0, 0, 0, 0, 51}, true));
    setAttribute("JOINTS_1", add("VEC4", kUnsignedShort, 3, std::vector<uint16_t>(12, 1)));
    setAttribute("WEIGHTS_1", add("VEC4", kUnsignedShort, 3, std::vector<uint16_t>(12, 13107), true));
  }

  static Asset posed(const Asset& asset, double time) { return {.parts = asset.partsAt(0, time)}; }
};

TEST_F(GltfAnimation, ListsClipsAndHoldsTheirEnds) {
  slide(0);
  set("/animations/0/name", R"("Slide")");
  set("/animations/1", "{}");
  const Asset asset = load();
  EXPECT_THAT(asset.clips, ElementsAre(testing::FieldsAre("Slide", 2), testing::FieldsAre("", 0)));
  EXPECT_EQ(placedVertex(posed(asset, -1), 0, 0), Vec3d(0));
  EXPECT_EQ(placedVertex(posed(asset, 9), 0, 0), Vec3d(0, 0, 8));
  EXPECT_EQ(errorOf([&] { asset.partsAt(2, 0); }), "there is no clip 2");
}

TEST_F(GltfAnimation, SplatsFollowAnAnimatedParentWithoutACopy) {
  set(kPrimitive + "/mode", "0");
  set(kPrimitive + "/extensions/KHR_gaussian_splatting", "{}");
  setAttribute("_ROTATION", addFloats("VEC4", 3, std::vector(12, 0.5F)));
  for (const char* name : {"_SCALE", "COLOR_0"}) setAttribute(name, addFloats("VEC3", 3, std::vector(9, 0.5F)));
  setAttribute("_OPACITY", addFloats("SCALAR", 3, {0.5, 0.5, 0.5}));
  set("/nodes", R"([{"children": [1]}, {"mesh": 0, "translation": [1, 0, 0]}])");
  slide(0);
  const Asset asset = load();
  const Asset::Part part = asset.partsAt(0, 0.5).at(0);
  EXPECT_TRUE(std::holds_alternative<Gaussians>(*part.model));
  EXPECT_EQ(part.model, asset.parts.at(0).model);
  EXPECT_EQ(part.assetFromModel[3], Vec4d(1, 0, 2, 1));
}

TEST_F(GltfAnimation, AnAnimatedNodeKeepsTheRestOfItsMatrix) {
  set("/nodes/0/matrix", "[0, 2, 0, 0,  3, 0, 0, 0,  0, 0, 1, 0,  5, 5, 5, 1]");
  slide(0);
  const Asset pose = posed(load(), 1);
  EXPECT_THAT(placedVertex(pose, 0, 1), IsNear(Vec3d(0, 2, 4)));
  EXPECT_THAT(placedVertex(pose, 0, 2), IsNear(Vec3d(3, 0, 4)));
}

TEST_F(GltfAnimation, EveryJointSetCountsAndTexturesAreShared) {
  addTexture();
  addSkin();
  slide(2);
  const Asset asset = load();
  const Asset pose = posed(asset, 1);
  EXPECT_THAT(placedVertex(pose, 0, 1), IsNear(Vec3d(1, 0, 3.2)));
  EXPECT_EQ(placedVertex(asset, 0, 1), Vec3d(1, 0, 0));
  EXPECT_TRUE(meshOf(pose).material.baseColorTexture);
  EXPECT_EQ(meshOf(pose).material.baseColorTexture.image, meshOf(asset).material.baseColorTexture.image);
}

TEST_F(GltfAnimation, SkinnedNormalsStayPerpendicularUnderUnevenScale) {
  addSkin();
  setAttribute("NORMAL", addFloats("VEC3", 3, {0.6, 0.8, 0, 0, 0, 1, 0, 0, 1}));
  animate(2, "scale", addFloats("VEC3", 2, {1, 1, 1, 6, 1, 1}));  // blended, x grows five times
  EXPECT_THAT(meshOf(posed(load(), 2)).normals.at(0), IsNear(glm::normalize(Vec3(0.6 / 5, 0.8, 0))));
}

TEST_F(GltfAnimation, ASkinFarFromItsNodeKeepsItsPrecision) {
  addSkin();
  set("/nodes/3", R"({"children": [1, 2], "translation": [6378137.01, 0, 0]})");
  slide(2);
  EXPECT_THAT(placedVertex(posed(load(), 1), 0, 1), IsNear(Vec3d(6378138.01, 0, 3.2)));
}

TEST_F(GltfAnimation, ASkinThatTheClipLeavesAloneKeepsItsModel) {
  addSkin();
  set("/nodes/3", "{}");
  slide(3);
  const Asset asset = load();
  EXPECT_EQ(asset.partsAt(0, 1).at(0).model, asset.parts.at(0).model);
}

TEST_F(GltfAnimation, MorphWeightsReplaceThoseAtRestAndTurnNormals) {
  setAttribute("NORMAL", addFloats("VEC3", 3, {0, 0, 1, 0, 0, 1, 0, 0, 1}));
  set(kPrimitive + "/targets/0/POSITION", addFloats("VEC3", 3, {0, 0, 0, 0, 0, 4, 0, 0, 0}));
  set(kPrimitive + "/targets/0/NORMAL", addFloats("VEC3", 3, {0, 0, 0, 1.5, 0, 0, 0, 0, 0}));
  set("/meshes/0/weights", "[0.25]");
  animate(0, "weights", add<uint8_t>("SCALAR", kUnsignedByte, 2, {0, 255}, true));
  const Asset pose = posed(load(), 1);
  EXPECT_EQ(placedVertex(pose, 0, 1), Vec3d(1, 0, 2));
  EXPECT_THAT(meshOf(pose).normals.at(1), IsNear(Vec3(0.6, 0, 0.8)));
}

TEST_F(GltfAnimation, ManyPointsMorphOnSeveralThreadsAtOnce) {
  constexpr int kCount = 10'000;
  set(kPrimitive + "/mode", "0");
  const std::string ones = addFloats("VEC3", kCount, std::vector(size_t{3} * kCount, 1.0F));
  setAttribute("POSITION", ones);
  set(kPrimitive + "/targets/0/POSITION", ones);
  animate(0, "weights", addFloats("SCALAR", 2, {0, 2}));
  const Asset asset = load();
  withThreads(4, [&] {
    parallelTasks(8, [&](size_t task, int) {
      const double time = static_cast<double>(task) / 4;
      const SharedModel model = asset.partsAt(0, time).at(0).model;
      EXPECT_EQ(std::ranges::count(std::get<PointCloud>(*model).positions, Vec3(1 + time)), kCount);
    });
  });
}

TEST_F(GltfAnimation, AHiddenParentHidesItsChildUntilItIsShown) {
  set("/nodes", R"([{"children": [1], "extensions": {"KHR_node_visibility": {"visible": false}}}, {"mesh": 0}])");
  animate(0, "", add<uint8_t>("SCALAR", kUnsignedByte, 2, {0, 1}));
  pointTo("/nodes/0/extensions/KHR_node_visibility/visible");
  const Asset asset = load();
  EXPECT_EQ(asset.parts.size(), 0);
  EXPECT_EQ(asset.partsAt(0, 1.9).size(), 0);
  EXPECT_EQ(asset.partsAt(0, 2).size(), 1);
  pointTo("/materials/0/emissiveFactor");
  EXPECT_THAT(load().warnings, ElementsAre(HasSubstr("are ignored")));
}

TEST_F(GltfAnimation, BadDataIsNamed) {
  slide(0);
  EXPECT_THAT(errorWith(kSampler + "/input", addFloats("SCALAR", 2, {2, 1})),
              HasSubstr("model.gltf: animations[0].samplers[0].input must rise, but time 1 follows 2"));
  EXPECT_THAT(errorWith(kSampler + "/input", addFloats("SCALAR", 2, {0, NAN})), HasSubstr("input holds a value"));
  EXPECT_THAT(errorWith("/accessors/2/count", "0"), HasSubstr("has no times"));
  EXPECT_THAT(errorWith(kSampler + "/output", addFloats("VEC3", 2, {0, 0, 0, 0, INFINITY, 0})), HasSubstr("infinite"));
  EXPECT_THAT(errorWith(kSampler + "/interpolation", R"("CUBICSPLINE")"),
              HasSubstr("2 values, but its 2 times need 6"));
  EXPECT_THAT(errorWith(kSampler + "/interpolation", R"("SMOOTH")"), HasSubstr("not 'SMOOTH'"));
  EXPECT_THAT(errorWith("/animations/0/channels/0/sampler", "1"), HasSubstr("only 1 samplers"));
  EXPECT_THAT(errorWith(kTarget + "/node", "1"), HasSubstr("target.node"));
  EXPECT_THAT(errorWith(kTarget + "/path", R"("rotation")"), HasSubstr("needs 4 components"));
  addSkin();
  EXPECT_THAT(errorWith("/skins/0/joints", "[]"), HasSubstr("joints must not be empty"));
  EXPECT_THAT(errorWith(kPrimitive + "/attributes/WEIGHTS_1", "null"), HasSubstr("no WEIGHTS_1"));
  animate(0, "rotation", addFloats("VEC4", 2, std::vector(8, 0.0F)));
  EXPECT_THAT(errorOf([&] { load(); }), HasSubstr("zero quaternion"));
}

}  // namespace
}  // namespace terrazzo::test
