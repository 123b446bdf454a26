// The keys that put a mesh into a capture: surfaces, dropping and environments.
#include "scene/scene_folder.h"
#include "terrazzo/model/surface_binding.h"
#include "terrazzo/scene/evaluate/locate.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo::test {
namespace {

using testing::HasSubstr;

class Placing : public SceneFolder {
 protected:
  Placing() {
    std::vector<Splat> splats = floorOfSplats(0.1F, 1, kGreen);
    for (size_t index = 0; index < splats.size(); ++index) splats[index].position.y = index % 2 == 0 ? 0.02F : -0.02F;
    splats.push_back({{0, 0.5, 0}, Vec3(0.01F)});
    writeModel("thick.ply", gaussiansOf(splats));
    writeModel("flat.ply", gaussiansOf(floorOfSplats(0.1F, 1, kGreen)));
    writeModel("cube.glb", standingCube(0.2F));
    folder_.write("floor.obj", "v -2 0 -2\nv -2 0 2\nv 2 0 2\nv 2 0 -2\nf 1 2 3 4\n");
  }

  // Returns the height at which each splat of the first object counts as lying.
  static std::vector<float> heightsIn(const Scene& scene) {
    const Instance instance = scene.drawList().instances.at(0);
    std::vector<float> heights;
    for (const Vec3& position : std::get<Gaussians>(*instance.model).positions) {
      const Vec4 plane = instance.surface->planes.at(heights.size());
      heights.push_back(position.y + plane.y * plane.w);
    }
    std::ranges::sort(heights);
    return heights;
  }
};

TEST_F(Placing, ASurfaceTakesTheSplatsWithinItsBandWhetherGivenOrMeasured) {
  for (const std::string surface : {R"({"file": "floor.obj", "band": 0.1})", R"("floor.obj")"}) {
    std::vector<float> heights = heightsIn(loadObjects(R"({"file": "thick.ply", "surface": )" + surface + "}"));
    EXPECT_EQ(heights.back(), 0.5F);
    heights.pop_back();
    EXPECT_THAT(heights, testing::Each(testing::FloatNear(0, 1e-6F))) << surface;
  }
}

TEST_F(Placing, AnAutomaticSurfaceLiesOnTheSplats) {
  const Scene scene = loadObjects(R"({"file": "flat.ply", "surface": "auto"})");
  EXPECT_THAT(heightsIn(scene), testing::Each(testing::FloatNear(0, 0.02F)));
  const std::vector<Vec4> planes = scene.drawList().instances.at(0).surface->planes;
  EXPECT_GT(std::ranges::count_if(planes, [](const Vec4& plane) { return std::abs(plane.y) > 0.9; }), 350);
}

TEST_F(Placing, ObjectsDropOrRiseOntoTheFloorAndOntoEachOther) {
  const Scene scene = load(R"({"up": [0, 1, 0], "objects": [{"file": "flat.ply", "translation": [0, -1, 0]},
      {"file": "cube.glb", "translation": [0, 2, 0], "drop": true},
      {"file": "cube.glb", "translation": [0, 3, 0], "drop": true},
      {"file": "cube.glb", "translation": [0.5, -1.1, 0], "drop": true},
      {"file": "cube.glb", "translation": [9, 7, 0], "drop": true}]})");
  for (const auto& [instance, height] : {std::pair(1, -1.0), {2, -0.8}, {3, -1.0}, {4, 7.0}})
    EXPECT_NEAR(originAt(scene, 0, instance).y, height, 0.001) << instance;
}

TEST_F(Placing, TheBoundsOfADroppedObjectAreInItsOwnFrame) {
  const Scene scene = load(R"({"up": [0, 1, 0], "objects": [{"file": "flat.ply"},
      {"file": "cube.glb", "translation": [0, 2, 0], "drop": true}]})");
  EXPECT_NEAR(ObjectBounds().of(scene.objects.at(1), 0).min.y, 0, 0.001);
}

TEST_F(Placing, AnObjectStaysOnTheGroundAsItJumpsOrGrowsFromNothing) {
  const Scene scene = load(R"({"up": [0, 1, 0], "objects": [
      {"file": "flat.ply"}, {"file": "flat.ply", "translation": [5, -1, 0]},
      {"file": "cube.glb", "drop": true, "keyframes": {"translation":
          {"times": [0, 5, 60], "values": [[0, 1, 0], [5, 1, 0], [5, 1, 0]], "interpolation": "step"}}},
      {"file": "cube.glb", "drop": true, "translation": [0.5, 1, 0],
       "keyframes": {"scale": {"times": [0, 1], "values": [0, 1]}}}]})");
  EXPECT_NEAR(originAt(scene, 4.99, 2).y, 0, 0.001);
  EXPECT_NEAR(originAt(scene, 5.01, 2).y, -1, 0.001);
  EXPECT_NEAR(originAt(scene, 1, 3).y, 0, 0.001);
}

TEST_F(Placing, WhatCannotWorkIsWarnedOf) {
  folder_.write("prop.json", sceneOf(R"({"name": "prop", "file": "cube.glb", "drop": true})"));
  EXPECT_THAT(loadWarnings(load(R"({"lights": [{"type": "environment"}], "objects": [{"file": "prop.json"}]})")),
              testing::ElementsAre(HasSubstr("'prop' is not dropped"), HasSubstr("the environment is black")));
}

TEST_F(Placing, TheKeysAreSavedAndReadAgain) {
  folder_.write("sky.hdr", "#?RADIANCE\n\n-Y 1 +X 2\n\x80\x40\x20\x81\x80\x40\x20\x81");
  saveSceneFile(folder_ / "again.json", load(R"({"up": [0, 1, 0],
      "lights": [{"type": "environment", "file": "sky.hdr", "shadow": {"softness": 7}}],
      "objects": [{"file": "flat.ply", "surface": {"file": "floor.obj", "band": 0.1}, "splat_depth": "center"},
                  {"file": "cube.glb", "translation": [0, 2, 0], "drop": true}]})"));
  const Scene scene = loadOne(folder_ / "again.json");
  EXPECT_EQ(scene.objects[0].surface, (ObjectSurface{folder_ / "floor.obj", 0.1}));
  const DrawList list = scene.drawList();
  EXPECT_TRUE(list.instances.at(0).style.depthAtCenter);
  EXPECT_NEAR(originAt(scene, 0, 1).y, 0, 0.001);
  ASSERT_TRUE(list.lighting && list.lighting->environment && list.lighting->environment->shadow);
  EXPECT_EQ(list.lighting->environment->shadow->softness, 7);
  EXPECT_THAT(list.lighting->environment->panorama->values, testing::ElementsAre(1, 0.5, 0.25, 1, 0.5, 0.25));
}

TEST_F(Placing, MistakesAreNamed) {
  EXPECT_THAT(errorOfObjects(R"({"file": "flat.ply", "surface": "missing.glb"})"), HasSubstr("missing.glb"));
  EXPECT_THAT(errorOfObjects(R"({"file": "flat.ply", "surface": "thick.ply"})"), HasSubstr("thick.ply"));
  EXPECT_THAT(errorOfObjects(R"({"file": "flat.ply", "surface": {"file": "floor.obj", "band": -1}})"),
              HasSubstr("band"));
  EXPECT_THAT(errorOf([&] { load(R"({"lights": [{"type": "environment", "file": "a.obj"}], "objects": []})"); }),
              HasSubstr("a.obj"));
}

}  // namespace
}  // namespace terrazzo::test
