#include <fmt/format.h>

#include "scene/scene_folder.h"

namespace terrazzo::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::EndsWith;
using testing::HasSubstr;
using testing::StartsWith;

using Tree = SceneFolder;
using Includes = SceneFolder;

TEST_F(Tree, IdsSurviveHidingRemovingAndAdding) {
  Scene scene = loadObjects(R"({"name": "a", "file": "a.obj", "children": [{"name": "b", "file": "a.obj"}]},
                               {"name": "c", "file": "a.obj"}, {"name": "d", "file": "a.obj"})");
  const SharedModel model = scene.drawList().instances.at(0).model;
  scene.find("a")->visible = false;
  EXPECT_THAT(idsOf(scene.drawList()), ElementsAre(3, 4));
  scene.find("a")->visible = true;
  scene.remove("c");
  EXPECT_THAT(idsOf(scene.drawList()), ElementsAre(1, 2, 4));
  EXPECT_EQ(scene.add({.name = "e", .asset = scene.find("d")->asset}, "a").id, 5);
  scene.add(scene.remove("b"), "d");
  EXPECT_THAT(idsOf(scene.drawList()), ElementsAre(1, 5, 4, 2));
  for (const Instance& instance : scene.drawList().instances) EXPECT_EQ(instance.model, model);
  EXPECT_EQ(scene.find("c"), nullptr);
  EXPECT_EQ(errorOf([&] { scene.remove("c"); }), "the scene has no object named 'c'");
}

TEST_F(Tree, OtherIdsCountOnFromTheHighestThatIsGiven) {
  const Scene scene = loadObjects(R"({"file": "a.obj"}, {"file": "a.obj", "id": 9}, {"file": "a.obj", "id": 9})");
  EXPECT_THAT(idsOf(scene.drawList()), ElementsAre(10, 9, 9));
}

TEST_F(Tree, ChildrenInheritAppearance) {
  const Scene scene = loadObjects(R"(
      {"tint": [1, 0.5, 2], "splat_scale": 2, "opacity_scale": 3, "sh_order": 1, "sh_only": true, "children": [
        {"file": "a.obj", "tint": [0.5, 0.5, 0.5], "splat_scale": 4, "opacity_scale": 0.5, "sh_order": 2}]})");
  const Style style = scene.drawList().instances.at(0).style;
  EXPECT_EQ(style.tint, Vec3(0.5, 0.25, 1));
  EXPECT_EQ(style.splatScale, 8);
  EXPECT_EQ(style.opacityScale, 1.5);
  EXPECT_EQ(style.shOrder, 1);
  EXPECT_TRUE(style.shOnly);
}

TEST_F(Tree, CutoutsStayInTheFrameOfTheirObject) {
  const DrawList list = loadObjects(R"(
      {"translation": [10, 0, 0], "cutouts": [{"shape": "box", "scale": 4}, {"shape": "ellipsoid", "removes": true}],
       "children": [{"file": "a.obj", "translation": [100, 0, 0]},
                    {"file": "a.obj", "scale": 2, "cutouts": [{"shape": "box"}]}]})")
                            .drawList();
  const auto keptAlongX = [&](size_t instance) {
    const CutoutTest test(list.instances.at(instance).style.cutouts, Mat4d(1));
    std::vector<bool> kept;
    for (const double x : {10.5, 11.5, 13.5, 14.5}) kept.push_back(test.keeps({x, 0, 0}));
    return kept;
  };
  EXPECT_THAT(keptAlongX(0), ElementsAre(false, true, true, false));
  EXPECT_THAT(keptAlongX(1), ElementsAre(false, true, false, false));
}

TEST_F(Tree, LightsRideOnObjectsAndGoOutWithThem) {
  Scene scene = loadObjects(R"({"name": "lamp", "translation": [5, 0, 0], "rotation": [0, 0, 1, 1], "scale": 2,
      "light": {"type": "spot", "position": [1, 0, 0], "direction": [1, 0, 0], "intensity": 3, "outer_angle": 90}})");
  const PointLight light = scene.drawList().lighting.value().point.at(0);
  EXPECT_LT(gap(light.position, {5, 2, 0}), 1e-12);
  EXPECT_LT(gap(light.spot.value().direction, {0, 1, 0}), 1e-12);
  EXPECT_DOUBLE_EQ(light.spot->outerAngle, std::numbers::pi / 2);
  EXPECT_EQ(light.color, Vec3(3));
  scene.find("lamp")->visible = false;
  EXPECT_TRUE(scene.drawList().lighting.value().point.empty());
}

TEST_F(Includes, EachCopyHasItsOwnPlaceIdsClockAndCameras) {
  folder_.write("parts/cart.json", sceneOf(R"(
      {"file": "../a.obj", "id": 5, "keyframes": {"translation": {"times": [0, 4], "values": [[0, 0, 0], [4, 0, 0]]}}},
      {"name": "eye", "file": "../a.obj", "camera": {}})"));
  const Scene scene = loadObjects(R"({"name": "one", "file": "parts/cart.json", "children": [{"file": "a.obj"}]},
      {"name": "two", "file": "parts/cart.json", "translation": [0, 7, 0], "play": {"speed": 0.5, "offset": 1}})");
  EXPECT_THAT(idsOf(scene.drawList()), ElementsAre(1, 2, 3, 4, 5));
  EXPECT_EQ(originAt(scene, 3, 0), Vec3d(3, 0, 0));
  EXPECT_EQ(originAt(scene, 3, 3), Vec3d(2.5, 7, 0));
  EXPECT_EQ(scene.duration(), 8);
  EXPECT_EQ(scene.camera("two/eye").position, Vec3d(0, 7, 0));
  EXPECT_EQ(scene.find("one")->included, scene.find("two")->included);
  EXPECT_EQ(scene.drawList().instances.at(0).model, scene.drawList().instances.at(2).model);

  Scene edited = scene;
  edited.remove("one");
  EXPECT_THAT(idsOf(edited.drawList()), ElementsAre(4, 5));
}

TEST_F(Includes, ErrorsGiveTheChainOfFiles) {
  folder_.write("b.json", sceneOf(R"({"file": "c.json"})"));
  const auto errorWith = [&](const std::string& innermost) {
    folder_.write("c.json", sceneOf(innermost));
    return errorOfObjects(R"({"file": "b.json"})");
  };
  EXPECT_EQ(errorWith(R"({"file": "./b.json"})"),
            "scene.json -> b.json -> c.json -> ./b.json: a scene file cannot include itself");
  EXPECT_THAT(errorWith(R"({"opacty": 1})"), StartsWith("scene.json -> b.json: c.json: objects[0] has the unknown"));
  EXPECT_THAT(errorWith(R"({"file": "absent.ply"})"), StartsWith("scene.json -> b.json -> c.json: absent.ply: "));
  EXPECT_EQ(errorOfObjects(R"({"file": "scene.json"})"),
            "scene.json -> scene.json: a scene file cannot include itself");
}

TEST_F(Includes, DepthCountsThroughFiles) {
  folder_.write("1.json", sceneOf(R"({"file": "a.obj"})"));
  for (int level = 2; level <= 64; ++level) {
    folder_.write(fmt::format("{}.json", level), sceneOf(fmt::format(R"({{"file": "{}.json"}})", level - 1)));
  }
  EXPECT_EQ(errorOfObjects(R"({"file": "63.json"})"), "no error");
  EXPECT_THAT(errorOfObjects(R"({"file": "64.json"})"),
              AllOf(StartsWith("scene.json -> 64.json -> 63.json"), EndsWith("nested more than 64 deep")));
  EXPECT_THAT(errorOfObjects(R"({"file": "63.json"}, {"children": [{"file": "63.json"}]})"), HasSubstr("64 deep"));
}

// It would unfold to 2^60 objects. The model does not exist, so it is refused before any is loaded.
TEST_F(Includes, ABombIsRefusedWithoutUnfolding) {
  folder_.write("0.json", sceneOf(R"({"file": "absent.ply"})"));
  for (int level = 1; level <= 60; ++level) {
    folder_.write(fmt::format("{}.json", level),
                  sceneOf(fmt::format(R"({{"file": "{0}.json"}}, {{"file": "{0}.json"}})", level - 1)));
  }
  EXPECT_THAT(errorOfObjects(R"({"file": "60.json"})"),
              AllOf(StartsWith("scene.json -> 60.json"), HasSubstr("19.json: has more than 1000000 objects")));
}

}  // namespace
}  // namespace terrazzo::test
