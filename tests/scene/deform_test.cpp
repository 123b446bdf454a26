#include <gmock/gmock.h>

#include "scene/scene_folder.h"
#include "support/proxies.h"
#include "support/shapes.h"
#include "terrazzo/deform/binding_file.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/scene/deform/deformer.h"

namespace terrazzo::test {
namespace {

using testing::HasSubstr;

class DeformedScene : public SceneFolder {
 protected:
  DeformedScene() {
    writeModel("dot.ply", gaussiansOf({{.position = {0.5F, 1, 0}, .sigma = Vec3(0.01F)}}));
    writeModel("cube.ply", cube());
  }

  static std::string dotWith(const std::string& deform, const std::string& rest = "") {
    return R"({"file": "dot.ply", "deform": {"proxy": "cube.ply", )" + deform + "}" + rest + "}";
  }

  static Vec3d dotAt(const Scene& scene, double time, size_t index = 0) {
    const Instance instance = withDeformationBaked(scene.drawList(time).instances.at(index));
    return transformPoint(instance.worldFromModel, elementCenter(*instance.model, 0));
  }

  void writeShiftedCube(const std::string& name, double x) {
    writeModel(name, transformed(cube(), translation({x, 0, 0})));
  }
};

TEST_F(DeformedScene, GoesTowardAMovedProxyAndIsThenModifiedAndPlaced) {
  writeShiftedCube("moved.ply", 4);
  const Scene scene = loadObjects(dotWith(R"("to": "moved.ply", "amount": {"times": [0, 2], "values": [0, 1]},
      "modifiers": [{"type": "stretch", "factor": 2}])",
                                          R"(, "scale": 10)"));
  EXPECT_EQ(scene.duration(), 2);
  EXPECT_LT(gap(dotAt(scene, 0.5), {15, 10, 0}), 1e-4) << "up is -Y, so the end at Y = 1 stays";
}

TEST_F(DeformedScene, PlaysNumberedProxiesAndNamesOneThatDoesNotFit) {
  writeShiftedCube("7.ply", 1);
  writeShiftedCube("8.ply", 2);
  writeModel("9.ply", sheet(2));
  const Scene scene = loadObjects(dotWith(R"("to": "#.ply", "flipbook": {"fps": 1})", R"(, "play": {"speed": 2})"));
  EXPECT_EQ(scene.duration(), 1.5);
  EXPECT_LT(gap(dotAt(scene, 0.5), {2.5, 1, 0}), 1e-5);
  EXPECT_EQ(shortened(errorOf([&] { scene.drawList(1); })), "9.ply: the moved proxy has 9 vertices, but 8 at rest");
}

TEST_F(DeformedScene, AProxyWhoseVerticesAreNumberedAnewCorrespondsByItsFaces) {
  Mesh moved = transformed(cube(), translation({3, 0, 0}));
  std::ranges::reverse(moved.positions);
  for (Triangle& face : moved.triangles) face = 7U - face;
  writeModel("moved.ply", moved);
  EXPECT_LT(gap(dotAt(loadObjects(dotWith(R"("to": "moved.ply")")), 0), {3.5, 1, 0}), 1e-5);
}

TEST_F(DeformedScene, AnObjCorrespondsByItsVertexLinesAndOneWithoutAFaceHasNoSay) {
  folder_.write("rest.obj", "v 0 0 0\nv 1 0 0\nv 1 2 0\nv 0 2 0\nv 0 50 0\nf 3 4 1\nf 1 2 3\n");
  folder_.write("moved.obj", "v 0 0 1\nv 1 0 1\nv 1 2 1\nv 0 2 1\nv 0 50 1\nvn 0 0 1\nf 2//1 3//1 4//1\nf 4 1 2\n");
  const Scene scene = loadObjects(R"({"file": "dot.ply", "deform": {"proxy": "rest.obj", "to": "moved.obj",
      "modifiers": [{"type": "stretch", "factor": 2}]}})");
  EXPECT_LT(gap(dotAt(scene, 0), {0.5, 0, 1}), 1e-5);
}

TEST_F(DeformedScene, RefusesAMovedProxyThatIsScrambledOrNotFinite) {
  Mesh moved = sheet(12);
  writeModel("sheet.ply", moved);
  const auto renumbered = [](uint32_t vertex) { return vertex * 70 % 169; };
  for (uint32_t vertex = 0; vertex < 169; ++vertex) moved.positions[renumbered(vertex)] = sheet(12).positions[vertex];
  for (Triangle& face : moved.triangles) face = {renumbered(face.x), renumbered(face.y), renumbered(face.z)};
  std::swap(moved.triangles.front(), moved.triangles.back());
  writeModel("moved.ply", moved);
  EXPECT_THAT(errorOfObjects(R"({"file": "dot.ply", "deform": {"proxy": "sheet.ply", "to": "moved.ply"}})"),
              HasSubstr("moved.ply: has as many vertices as the proxy at rest, but in another order"));
  folder_.write("nan.obj", "v 0 0 0\nv nan 0 0\nv 0 1 0\nf 1 2 3\n");
  EXPECT_THAT(errorOfObjects(R"({"file": "a.obj", "deform": {"to": "nan.obj"}})"),
              HasSubstr("nan.obj: has 1 triangles with NaN"));
}

TEST_F(DeformedScene, AMeshIsItsOwnProxy) {
  const Scene scene =
      loadObjects(R"({"file": "cube.ply", "deform": {"modifiers": [{"type": "taper", "factor": 0.5}]}})");
  const DrawList list = scene.drawList();
  EXPECT_EQ(std::get<Mesh>(*list.instances.at(0).model).positions,
            movedBy(cube().positions, [](const Vec3d& p) { return p.y > 0 ? p * Vec3d(0.5, 1, 0.5) : p; }));
}

TEST_F(DeformedScene, ObjectsShareABindingAndAHandleMovesBetweenFrames) {
  const std::string held = dotWith(R"("handles": [{"region": {"shape": "box", "scale": 2}}])");
  Scene scene = loadObjects(held + "," + held);
  EXPECT_EQ(&scene.objects[0].deformer->bound(), &scene.objects[1].deformer->bound());
  EXPECT_EQ(scene.drawList().instances[0].deformation, nullptr) << "at rest it costs no more than any other";
  Deform changed = scene.objects[1].deform.value_or(Deform());
  changed.handles.at(0).translation.value = {0, 0, 3};
  scene.objects[1].deform = changed;
  EXPECT_LT(gap(dotAt(scene, 0, 1), {0.5, 1, 3}), 1e-5);
}

TEST_F(DeformedScene, ASavedBindingBringsItsProxy) {
  saveBinding(folder_ / "b.safetensors", *bound(*loadAsset(folder_ / "dot.ply").parts[0].model, sheet(3)));
  const Scene scene = loadObjects(R"({"file": "dot.ply", "deform": {"binding": "b.safetensors",
      "modifiers": [{"type": "stretch", "factor": 2, "axis": [1, 0, 0]}]}})");
  EXPECT_LT(gap(dotAt(scene, 0), {2, 1, 0}), 1e-5);
  EXPECT_THAT(errorOfObjects(R"({"file": "cube.ply", "deform": {"binding": "b.safetensors"}})"),
              HasSubstr("b.safetensors: was made for another model"));
}

TEST_F(DeformedScene, ManyBodiesEachLandOnTheirOwnOfManyMeshes) {
  constexpr size_t kPairs = 20;
  std::string objects;
  for (size_t pair = 0; pair < kPairs; ++pair) {
    const std::string x = std::to_string(10 * pair);
    if (pair > 0) objects += ", ";
    objects += dotWith(R"("physics": {"type": "soft", "resolution": 1, "damping": 9, "floor": -4})",
                       R"(, "translation": [)" + x + ", 0, 0]");
    objects += R"(, {"file": "cube.ply", "scale": [3, 0.5, 3], "translation": [)" + x + ", 2, 0]}";
  }
  Scene scene = loadObjects(objects);
  EXPECT_NEAR(dotAt(scene, 1.5, 38).y, 1.5, 0.03);
  scene.objects[39].placement.translation.y = 3;
  scene.objects[1].visible = false;
  EXPECT_NEAR(dotAt(scene, 2, 0).y, 4, 0.03);
  EXPECT_NEAR(dotAt(scene, 2, 1).y, 1.5, 0.03);
  EXPECT_NEAR(dotAt(scene, 2, 37).y, 2.5, 0.03);
}

TEST_F(DeformedScene, ABodyFallsAgainstUpOnTheChosenMeshesAndStartsAgainIfTheyMove) {
  const auto sceneWith = [&](const std::string& colliders) {
    return loadObjects(
        dotWith(R"("physics": {"type": "soft", "resolution": 1, "damping": 9, "floor": -4)" + colliders + "}") +
        R"(, {"name": "table", "file": "cube.ply", "translation": [0, 2, 0], "scale": [3, 0.5, 3]})");
  };
  Scene scene = sceneWith("");
  EXPECT_EQ(scene.duration(), 4);
  EXPECT_NEAR(dotAt(scene, 1.5).y, 1.5, 0.03);
  scene.find("table")->placement.translation.y = 3;
  EXPECT_NEAR(dotAt(scene, 1.5).y, 2.5, 0.03);
  EXPECT_NEAR(dotAt(sceneWith(R"(, "colliders": [])"), 2).y, 4, 0.03);
  EXPECT_THAT(errorOf([&] { sceneWith(R"(, "colliders": ["tabel"])"); }), HasSubstr("did you mean 'table'?"));
}

TEST_F(DeformedScene, SaysWhatIsWrong) {
  EXPECT_EQ(errorOfObjects(R"({"file": "cube.ply", "deform": {"proxy": "dot.ply"}})"),
            "scene.json: dot.ply: has no triangles, so it cannot be a proxy");
  EXPECT_THAT(errorOfObjects(dotWith(R"("physics": {"type": "cloth", "pins": [{"shape": "box", "scale": 0.1}]})")),
              HasSubstr("dot.ply: pins[0] holds no vertex of the proxy"));
  EXPECT_THAT(errorOfObjects(dotWith(R"("bind": "center")", R"(, "play": {"clip": "Run"})")),
              HasSubstr("cube.ply: has no clip"));
  folder_.write("inner.json", sceneOf(R"({"file": "dot.ply"})"));
  EXPECT_THAT(errorOfObjects(R"({"file": "inner.json", "deform": {}})"), HasSubstr("cannot be deformed"));
  EXPECT_THAT(loadWarnings(loadObjects(dotWith(R"("proxy_placement": {"translation": [0, 9, 0]})"))),
              testing::ElementsAre(HasSubstr("are they in one frame?")));
}

}  // namespace
}  // namespace terrazzo::test
