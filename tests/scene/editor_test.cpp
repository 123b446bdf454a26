// Editing a scene by its document, and finding objects in it.
#include "terrazzo/scene/file/editor.h"

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "support/files.h"
#include "support/shapes.h"
#include "terrazzo/core/error.h"
#include "terrazzo/scene/evaluate/locate.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/scene/output/layer_picture.h"

namespace terrazzo::test {
namespace {

class SceneEditing : public testing::Test {
 protected:
  SceneEditor open() const {
    folder.write("models/a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    const std::array file{folder.write(
        "scene.json", R"({"objects": [{"file": "models/../models/a.obj", "deform": {"proxy": "models/a.obj"}}]})")};
    return {loadScene(file), folder / "saved/scene.json"};
  }

  static void moveTo(SceneEditor& editor, double x, bool continues = false) {
    const nlohmann::json operation{{"op", "add"}, {"path", "/objects/0/translation"}, {"value", {x, 0, 0}}};
    editor.patch(nlohmann::json::array({operation}), continues);
  }

  static double placeIn(const SceneEditor& editor) { return editor.scene()->objects.at(0).placement.translation.x; }

  TemporaryFolder folder;
};

TEST_F(SceneEditing, AnEditKeepsWhatIsLoadedAndLeavesTheOlderSceneAlone) {
  SceneEditor editor = open();
  const std::shared_ptr<const Scene> before = editor.scene();
  std::filesystem::remove(folder / "models/a.obj");
  moveTo(editor, 2);
  EXPECT_EQ(editor.scene()->objects[0].asset, before->objects[0].asset);
  EXPECT_EQ(editor.scene()->objects[0].deformer, before->objects[0].deformer);
  EXPECT_EQ(before->objects[0].placement.translation.x, 0);
  EXPECT_EQ(editor.document()["objects"][0]["file"], "../models/a.obj");
}

TEST_F(SceneEditing, UndoGoesBackByWholeGesturesAndKnowsWhatWasSaved) {
  SceneEditor editor = open();
  moveTo(editor, 1);
  editor.save();
  moveTo(editor, 2);
  moveTo(editor, 3, true);
  EXPECT_TRUE(editor.hasUnsavedChanges());
  editor.undo();
  EXPECT_EQ(placeIn(editor), 1);
  EXPECT_FALSE(editor.hasUnsavedChanges());
  editor.redo();
  EXPECT_EQ(placeIn(editor), 3);
  editor.undo();
  editor.undo();
  moveTo(editor, 4);
  EXPECT_FALSE(editor.canRedo());
  EXPECT_EQ(loadScene(std::array{editor.file()}).objects.at(0).placement.translation.x, 1);
}

TEST_F(SceneEditing, AnEditThatCannotBeDrawnIsRefused) {
  SceneEditor editor = open();
  const auto edit = nlohmann::json::parse(R"([{"op": "add", "path": "/objects/0/deform/handles",
                                               "value": [{"region": {"shape": "box", "translation": [9, 9, 9]}}]}])");
  EXPECT_THROW(editor.patch(edit), Error);
  EXPECT_FALSE(editor.canUndo());
}

TEST(Picking, TellsApartObjectsThatShareAnIdAndNamesTheIncluderOfAPart) {
  const auto half = [](double left, double depth) {
    const Asset asset{.parts = {{.model = share(painted(rectangle({left, 0}, {left + 16, 33}, depth), kRed))}}};
    return SceneObject{.asset = std::make_shared<Asset>(asset), .id = 7};
  };
  const auto included = std::make_shared<Scene>(Scene{.objects = {half(40, 4), half(16, 8)}});
  const Scene scene{.objects = {{.children = {half(80, 4), half(0, 4)}}, {.included = included, .id = 7}}};
  const auto at = [&](int x) { return pick(*Renderer::create(), scene, frontCamera(), 0, {x, 16}); };
  const Picked left = at(8).value_or(Picked{});
  EXPECT_EQ(left.path, ObjectPath({0, 1}));
  EXPECT_LT(glm::distance(left.point.value_or(Vec3d(0)), Vec3d(-0.5, 0, 4)), 1e-4);
  EXPECT_EQ(at(24).value_or(Picked{}).path, ObjectPath({1}));
  EXPECT_FALSE(at(32));
}

TEST(LayerPictures, AreBlackOnlyWhereNothingIsDrawn) {
  FloatImage normals(2, 1, 3);
  normals.values = {0, 0, 0, 0, -1, 0};
  EXPECT_THAT(normalPicture(normals).values, testing::ElementsAre(0, 0, 0, 128, 0, 128));
  FloatImage depth(38, 2, 1);
  std::fill_n(depth.values.begin(), 38, 1);
  depth.values[74] = 100;
  const ByteImage picture = depthPicture(depth);
  EXPECT_GT(picture.pixel(0, 0)[0], picture.pixel(0, 0)[2]);
  EXPECT_LT(picture.pixel(36, 1)[0], picture.pixel(36, 1)[2]);
  EXPECT_EQ(picture.pixel(0, 1)[2], 0);
}

}  // namespace
}  // namespace terrazzo::test
