#include "terrazzo/scene/scene_file.h"

#include <gmock/gmock.h>

#include <array>

#include "support/files.h"
#include "terrazzo/core/error.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/scene/summary.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::StartsWith;

constexpr std::string_view kTriangleObj = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

Scene loadOne(const fs::path& path) { return loadScene({&path, 1}); }

class SceneFile : public testing::Test {
 protected:
  Scene load(std::string_view text) { return loadOne(folder_.write("scene.json", text)); }

  std::string errorOf(std::string_view text) {
    try {
      load(text);
    } catch (const FileError& error) {
      EXPECT_THAT(error.what(), StartsWith((folder_ / "scene.json").string()));
      return error.what();
    }
    return "no error";
  }

  test::TemporaryFolder folder_;
};

TEST_F(SceneFile, VersionOneStillReads) {
  const Scene scene = loadOne(test::sourcePath("tests/scene/files/version-1.json"));
  EXPECT_EQ(scene.objects[0].name, "café");
  EXPECT_EQ(scene.objects[0].occluder, test::sourcePath("tests/scene/files/square.obj"));
  EXPECT_EQ(scene.upDirection(), Vec3d(0, 0, 1));

  const DrawList list = scene.drawList();
  EXPECT_EQ(list.background, Vec3(0.25, 0.5, 1));
  EXPECT_EQ(list.lighting->ambient, Vec3(0.25));
  EXPECT_EQ(list.lighting->directional.at(0).direction, Vec3d(0, 0, -1));
  EXPECT_EQ(list.lighting->directional.at(0).color, Vec3(2, 1, 0.5));
  ASSERT_EQ(list.instances.size(), 2);
  EXPECT_EQ(transformPoint(list.instances[0].worldFromModel, {1, 1, 0}), Vec3d(4, 4, 0));
  EXPECT_EQ(list.instances[1].opacity, 0.25);
  // Sheared to (3, 1, 5), scaled to (6, 3, 5), turned a quarter about Z to (-3, 6, 5), and moved.
  EXPECT_LT(glm::distance(transformPoint(list.instances[1].worldFromModel, {1, 1, 0}), Vec3d(7, 6, 5)), 1e-12);
}

TEST_F(SceneFile, IdsCountObjectsWithFilesAcrossInputs) {
  const fs::path model = folder_.write("a.obj", kTriangleObj);
  const fs::path file = folder_.write("scene.json", R"({"objects": [
      {"name": "group", "children": [{"name": "parent", "file": "a.obj", "children": [{"name": "child", "file": "a.obj"}]}]},
      {"name": "last", "file": "a.obj"}]})");
  std::map<uint32_t, std::string> names;
  loadScene(std::array{file, model}).forEachPlaced([&](const PlacedObject& placed) {
    names[placed.id] = placed.object.name;
  });
  EXPECT_EQ(names, (std::map<uint32_t, std::string>{{1, "parent"}, {2, "child"}, {3, "last"}, {4, "a"}}));
}

TEST_F(SceneFile, EverySpellingOfAPathSharesOneModel) {
  folder_.write("models/a.obj", kTriangleObj);
  const Scene scene = load(
      R"({"objects": [{"file": "models/a.obj"}, {"file": "./models/../models/a.obj"}, {"file": "models\\a.obj"}]})");
  const DrawList list = scene.drawList();
  EXPECT_EQ(list.instances.at(0).model, list.instances.at(1).model);
  EXPECT_EQ(list.instances.at(0).model, list.instances.at(2).model);
  EXPECT_EQ(summarize(scene).triangles, 3);
}

TEST_F(SceneFile, UpTurnsWithTheFirstObject) {
  folder_.write("a.obj", kTriangleObj);
  EXPECT_EQ(load(R"({"objects": [{"file": "a.obj"}]})").upDirection(), Vec3d(0, 1, 0));
  EXPECT_EQ(load(R"({"objects": [{"file": "a.obj", "rotation": [1, 0, 0, 1]}]})").upDirection(), Vec3d(0, 0, 1));
}

TEST_F(SceneFile, KeepsFarOriginsExact) {
  folder_.write("a.obj", kTriangleObj);
  const Scene scene = load(R"({"objects": [{"file": "a.obj", "translation": [6378137.001, 0, 0]}]})");
  EXPECT_EQ(scene.drawList().instances.at(0).worldFromModel[3].x, 6378137.001);
}

TEST_F(SceneFile, SuggestsTheNearestName) {
  EXPECT_THAT(errorOf(R"({"objects": [{}, {"children": [{"tranlsation": [0, 0, 0]}]}]})"),
              HasSubstr("objects[1].children[0] has the unknown key 'tranlsation'; did you mean 'translation'?"));
  EXPECT_THAT(errorOf(R"({"Objects": []})"), HasSubstr("did you mean 'objects'?"));
  EXPECT_THAT(errorOf(R"({"objects": [], "lights": [{"type": "ambiant"}]})"), HasSubstr("did you mean 'ambient'?"));
  EXPECT_THAT(errorOf(R"({"objects": [{"qqqqqqqqqqq": 1}]})"), HasSubstr("translation, rotation, scale"));
}

TEST_F(SceneFile, SaysWhatIsWrong) {
  EXPECT_THAT(errorOf(R"({"version": 2, "novelty": 1})"), HasSubstr("reads version 1"));
  EXPECT_THAT(errorOf("{\n\"objects\": [,]}"), HasSubstr("line 2"));
  EXPECT_THAT(errorOf("// a comment\n{}"), HasSubstr("bad JSON at line 1"));
  EXPECT_THAT(errorOf(R"({"frames": []})"), HasSubstr("holds cameras"));
  EXPECT_THAT(errorOf(R"({"objects": [{"file": "absent.ply"}]})"), HasSubstr("absent.ply"));
  EXPECT_THAT(errorOf(R"({"objects": [{"opacity": 40}]})"), HasSubstr("objects[0].opacity must be from 0 to 1"));
  EXPECT_THAT(
      errorOf(R"({"objects": [], "lights": [{"type": "directional", "direction": [0,1,0], "shadow": {"size": 8}}]})"),
      HasSubstr("lights[0].shadow.size"));
  EXPECT_THAT(errorOf(R"({"objects": [{"matrix": [[1,0,0,0], [0,1,0,0], [0,0,1,0], [5,0,0,1]]}]})"),
              HasSubstr("the translation goes in the last column"));
}

TEST_F(SceneFile, NestingStopsAtItsLimit) {
  const auto nested = [](int depth) {
    std::string text = R"({"objects": [)";
    for (int level = 0; level < depth; ++level) text += R"({"children": [)";
    for (int level = 0; level <= depth; ++level) text += "]}";
    return text;
  };
  EXPECT_EQ(errorOf(nested(64)), "no error");
  EXPECT_THAT(errorOf(nested(65)), HasSubstr("more than 64 deep"));
}

}  // namespace
}  // namespace terrazzo
