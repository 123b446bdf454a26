#include "scene/scene_folder.h"
#include "support/pixels.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::test {
namespace {

using Occluders = SceneFolder;

TEST_F(Occluders, FollowTheirObjectsAndShareTheirMesh) {
  const Scene scene = loadObjects(R"(
      {"translation": [1, 2, 3], "children": [{"file": "a.obj", "occluder": "a.obj", "id": 7}]},
      {"occluder": "a.obj", "occluder_margin": 0.5, "children": [{"file": "a.obj"}]})");
  const std::vector<Occluder> occluders = scene.drawList().occluders;
  ASSERT_EQ(occluders.size(), 2U);
  EXPECT_EQ(occluders[0].mesh, occluders[1].mesh);
  EXPECT_EQ(occluders[0].worldFromMesh, translation({1, 2, 3}));
  EXPECT_EQ(occluders[1].margin, 0.5);
}

TEST_F(Occluders, StandForTheirOwnObjectAloneThoughOthersHaveItsId) {
  const DrawList list = loadObjects(R"({"file": "a.obj", "id": 7}, {"file": "a.obj", "occluder": "a.obj", "id": 7},
      {"occluder": "a.obj", "children": [{"file": "a.obj"}]})")
                            .drawList();
  EXPECT_EQ(list.occluders.at(0).firstInstance, 1U);
  EXPECT_EQ(list.occluders.at(0).instanceCount, 1U);
  EXPECT_EQ(list.occluders.at(1).instanceCount, 0U);
}

TEST_F(Occluders, TheUsualMarginGrowsWithTheMesh) {
  folder_.write("b.obj", "v 0 0 0\nv 100 0 0\nv 0 100 0\nf 1 2 3\n");
  const DrawList list = loadObjects(R"({"occluder": "a.obj"}, {"occluder": "b.obj"})").drawList();
  EXPECT_GT(list.occluders.at(0).margin, 0);
  EXPECT_NEAR(list.occluders.at(1).margin, 100 * list.occluders.at(0).margin, 1e-4);
}

TEST_F(Occluders, DoNothingWhileLightMayGetThroughTheirObject) {
  for (const std::string setting : {R"("visible": false)", R"("opacity": 0.9)", R"("opacity_scale": 0.9)",
                                    R"("splat_scale": 0.9)", R"("cutouts": [{"shape": "box"}])"}) {
    const Scene scene = loadObjects("{" + setting + R"(, "children": [{"file": "a.obj", "occluder": "a.obj"}]})");
    EXPECT_TRUE(scene.drawList().occluders.empty()) << setting;
    const Scene below = loadObjects(R"({"occluder": "a.obj", "children": [{"file": "a.obj", )" + setting + "}]}");
    EXPECT_TRUE(below.drawList().occluders.empty()) << setting;
  }
}

TEST_F(Occluders, AnAutomaticOneHidesWhatIsBehindItsObjectAndNothingThatShows) {
  writeModel("floor.ply", gaussiansOf(floorOfSplats(0.1F, 1, kRed)));
  DrawList list = loadObjects(R"({"file": "floor.ply", "occluder": "auto"})").drawList();
  for (const Vec3& place : {Vec3(0, -2, 0), Vec3(0.5, 0.5, 0)})
    list.instances.push_back({share(gaussiansOf({{place, Vec3(0.05F), kGreen}}))});
  const Camera camera = Camera::lookAt({0, 3, 0.1}, {0, 0, 0}, {0, 1, 0}, 1, 64, 64);
  const Frame culled = Renderer::create()->render(list, camera, {.floatColor = true});
  EXPECT_EQ(culled.counts.groups.hidden + culled.counts.hiddenPrimitives, 1);
  list.occluders.clear();
  EXPECT_GT(psnr(culled.floatColor, Renderer::create()->render(list, camera, {.floatColor = true}).floatColor), 50);
}

TEST_F(Occluders, ABadOneIsNamed) {
  writeModel("splats.ply", gaussiansOf({Splat{}}));
  EXPECT_EQ(errorOfObjects(R"({"occluder": "splats.ply"})"),
            "scene.json: splats.ply: has no triangles, so it cannot be an occluder");
  EXPECT_THAT(errorOfObjects(R"({"occluder": "none.obj"})"), testing::HasSubstr("none.obj: cannot open"));
  EXPECT_THAT(errorOfObjects(R"({"occluder_margin": 1})"), testing::HasSubstr("without an occluder"));
}

}  // namespace
}  // namespace terrazzo::test
