// Selecting, deleting and splitting off splats, and the subsets that store the result.
#include <nlohmann/json.hpp>

#include "scene/scene_folder.h"
#include "terrazzo/scene/clean/picture_area.h"
#include "terrazzo/scene/file/backdrop_record.h"
#include "terrazzo/scene/file/editor.h"
#include "terrazzo/scene/outline.h"
#include "terrazzo/scene/output/convert.h"
#include "terrazzo/scene/summary.h"

namespace terrazzo::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Mode = SplatQuery::Mode;

// Splat k is at x = k. Splat 1 is large, 2 is faint, and 3 and 4 are red.
std::vector<Splat> rowOfSplats() {
  std::vector<Splat> splats(6);
  for (size_t k = 0; k < splats.size(); ++k) splats[k].position = {k, 0, 32};
  splats[1].sigma = {0.1, 2, 0.1};
  splats[2].opacity = 0.05F;
  splats[3].color = splats[4].color = kRed;
  return splats;
}

// Returns the x of each splat that the instances show, in the world.
std::vector<int> placesIn(const std::vector<Instance>& instances) {
  std::vector<int> places;
  for (const Instance& instance : instances) {
    for (size_t index = 0; index < primitiveCount(*instance.model); ++index) {
      const Vec3d center = transformPoint(instance.worldFromModel, primitiveCenter(*instance.model, index));
      if (!masksOut(instance, index)) places.push_back(static_cast<int>(std::lround(center.x)));
    }
  }
  return places;
}

std::vector<int> shownIn(const Scene& scene) { return placesIn(scene.drawList().instances); }

std::vector<int> selectedIn(const SceneEditor& editor) {
  return placesIn(selectedInstances(*editor.scene(), editor.selection(), 0));
}

std::string drawnAsText(const ByteImage& area) {
  std::string text;
  for (size_t i = 0; i < area.values.size(); ++i) {
    text += area.values[i] != 0 ? 'x' : '.';
    if ((i + 1) % area.width == 0) text += ' ';
  }
  return text;
}

class Cleaning : public SceneFolder {
 protected:
  Cleaning() { writeModel("row.ply", gaussiansOf(rowOfSplats())); }

  SceneEditor open(const std::string& objects = R"({"name": "row", "file": "row.ply"})") {
    return {loadObjects(objects), folder_ / "scene.json"};
  }

  static void set(SceneEditor& editor, const char* path, const nlohmann::json& value) {
    editor.patch(nlohmann::json::array({{{"op", "add"}, {"path", path}, {"value", value}}}));
  }

  void saveWithoutRedSplats() {
    SceneEditor editor = open();
    editor.select({SplatQuery::OfColor{kRed, 0.1F}});
    editor.deleteSelected();
    editor.save();
  }
};

TEST(PictureAreas, HoldThePixelsWhoseCentresAreInside) {
  EXPECT_EQ(drawnAsText(areaInPolygon({4, 3}, std::vector<Vec2d>{{0, 0}, {3.2, 0}, {0, 3.2}})), "xxx. xx.. x... ");
  EXPECT_EQ(drawnAsText(areaInPolygon({4, 2}, std::vector<Vec2d>{{2, -9}, {2, 1}, {99, 1}, {99, -9}})), "..xx .... ");
  const std::vector<Vec2d> twiceRound{{1, 0}, {3, 0}, {3, 1}, {1, 1}, {1, 0}, {3, 0}, {3, 1}, {1, 1}};
  EXPECT_EQ(drawnAsText(areaInPolygon({4, 1}, twiceRound)), ".xx. ");
  EXPECT_EQ(drawnAsText(areaOfStroke({6, 3}, std::vector<Vec2d>{{1.5, 1.5}, {3.5, 1.5}}, 1.1)),
            ".xxx.. xxxxx. .xxx.. ");
  EXPECT_EQ(drawnAsText(areaOfStroke({3, 2}, std::vector<Vec2d>{{0.5, 0.5}}, 1.1)), "xx. x.. ");
}

TEST_F(Cleaning, EachQuerySelectsInTheWorldsUnits) {
  SceneEditor editor = open(R"({"file": "row.ply", "scale": 2})");
  editor.select({Sphere{{5, 0, 64}, 1.5}});
  EXPECT_THAT(selectedIn(editor), ElementsAre(4, 6));
  // The large splat's radius is 2.5 deviations of 2, times the scale.
  editor.select({SplatQuery::LargerThan{9.9}});
  EXPECT_THAT(selectedIn(editor), ElementsAre(2));
  editor.select({SplatQuery::LargerThan{10.1}});
  EXPECT_THAT(selectedIn(editor), ElementsAre());
  editor.select({SplatQuery::FainterThan{0.1F}});
  EXPECT_THAT(selectedIn(editor), ElementsAre(4));
  editor.select({SplatQuery::OfColor{{0.9, 0.1, 0}, 0.15F}});
  EXPECT_THAT(selectedIn(editor), ElementsAre(6, 8));
}

TEST_F(Cleaning, AnAreaSelectsWhatIsAheadAndOnRequestOnlyWhatIsNotHidden) {
  SceneEditor editor = open(R"({"file": "row.ply"}, {"file": "row.ply", "scale": -1})");
  // Splat k shows at the pixel 16 + 2 k.
  SplatQuery::InPicture query{frontCamera(),
                              areaInPolygon({33, 33}, std::vector<Vec2d>{{18, 0}, {23, 0}, {23, 33}, {18, 33}})};
  editor.select({query});
  EXPECT_THAT(selectedIn(editor), ElementsAre(1, 2, 3));
  query.depth = FloatImage(33, 33, 1);
  *query.depth.pixel(18, 16) = 32;
  *query.depth.pixel(20, 16) = 30;
  editor.select({query});
  EXPECT_THAT(selectedIn(editor), ElementsAre(1, 3));
}

TEST_F(Cleaning, ModesCombineSelectionsAndEachIsAStepToUndo) {
  SceneEditor editor = open();
  editor.select({Sphere{{0, 0, 32}, 1.5}});
  editor.select({SplatQuery::OfColor{kRed, 0.1F}, Mode::Add});
  EXPECT_THAT(selectedIn(editor), ElementsAre(0, 1, 3, 4));
  editor.select({Sphere{{0, 0, 32}, 0.5}, Mode::Subtract});
  editor.select({Sphere{{0, 0, 32}, 3.5}, Mode::Intersect});
  EXPECT_THAT(selectedIn(editor), ElementsAre(1, 3));
  editor.select({SplatQuery::All{}, Mode::Toggle});
  EXPECT_THAT(selectedIn(editor), ElementsAre(0, 2, 4, 5));
  editor.undo();
  EXPECT_THAT(selectedIn(editor), ElementsAre(1, 3));
  EXPECT_FALSE(editor.hasUnsavedChanges());

  // A slider that goes up and down again leaves only its last value.
  editor.select({SplatQuery::FainterThan{1}, Mode::Add});
  editor.select({SplatQuery::FainterThan{0.1F}, Mode::Add}, true);
  EXPECT_THAT(selectedIn(editor), ElementsAre(1, 2, 3));
  editor.undo();
  EXPECT_THAT(selectedIn(editor), ElementsAre(1, 3));
}

TEST_F(Cleaning, WhatIsDeletedCutOutOrHiddenCannotBeSelected) {
  SceneEditor editor =
      open(R"({"file": "row.ply", "cutouts": [{"shape": "box", "translation": [0, 0, 32], "scale": 3.5}]},
                               {"file": "row.ply", "visible": false}, {"file": "a.obj"})");
  editor.select({SplatQuery::FainterThan{0.1F}});
  editor.deleteSelected();
  editor.select({SplatQuery::All{}, Mode::Toggle});
  EXPECT_THAT(selectedIn(editor), ElementsAre(0, 1, 3));
  EXPECT_EQ(shownSplatCount(*editor.scene(), 0), 3);

  set(editor, "/objects/0/translation", {10, 0, 0});
  EXPECT_THAT(selectedIn(editor), ElementsAre(10, 11, 13));
  set(editor, "/objects/0/visible", false);
  EXPECT_EQ(countOf(editor.selection()), 0);
  EXPECT_THAT(errorOf([&] { editor.select({}); }), HasSubstr("no splats can be selected"));
}

TEST_F(Cleaning, DeletingAndSplittingShareTheModelAndSurviveSaving) {
  const std::filesystem::file_time_type written = last_write_time(folder_ / "row.ply");
  SceneEditor editor = open();
  editor.select({SplatQuery::LargerThan{1}});
  editor.deleteSelected();
  editor.select({SplatQuery::OfColor{kRed, 0.1F}});
  editor.splitOffSelected();
  set(editor, "/objects/1/translation", {10, 0, 0});
  EXPECT_THAT(shownIn(*editor.scene()), ElementsAre(0, 2, 5, 13, 14));
  EXPECT_EQ(editor.scene()->objects[0].asset, editor.scene()->objects[1].asset);
  EXPECT_FALSE(exists(folder_ / "scene.subsets"));

  editor.save();
  const Scene saved = loadOne(editor.file());
  EXPECT_THAT(shownIn(saved), ElementsAre(0, 2, 5, 13, 14));
  EXPECT_EQ(saved.objects[1].name, "row part");
  EXPECT_EQ(summarize(saved).splats, 5);
  EXPECT_EQ(last_write_time(folder_ / "row.ply"), written);
  convert(saved, folder_ / "clean.ply");
  EXPECT_THAT(shownIn(loadOne(folder_ / "clean.ply")), ElementsAre(0, 2, 5, 13, 14));

  while (editor.canUndo()) editor.undo();
  EXPECT_THAT(shownIn(*editor.scene()), ElementsAre(0, 1, 2, 3, 4, 5));
}

TEST_F(Cleaning, ASubsetIsWhatIsFramedAndBent) {
  SceneEditor editor = open();
  editor.select({Sphere{{5, 0, 32}, 2.5}});
  editor.deleteSelected();
  EXPECT_EQ(summarize(*editor.scene()).bounds.max.x, 2);
  for (const Vec3d& point : outlinePoints(*editor.scene())) EXPECT_LT(point.x, 3);
  editor.save();

  const std::string subset = editor.document()["objects"][0]["subset"].dump();
  const Scene bent = loadObjects(R"({"file": "row.ply", "deform": {"proxy": "a.obj"}, "subset": )" + subset + "}");
  EXPECT_THAT(shownIn(bent), ElementsAre(0, 1, 2));
}

TEST_F(Cleaning, ASubsetOfOtherSplatsIsIgnoredWithAWarning) {
  SceneEditor editor = open();
  editor.select({SplatQuery::OfColor{kRed, 0.1F}});
  editor.splitOffSelected();
  editor.save();
  std::vector<Splat> splats = rowOfSplats();
  std::swap(splats[0], splats[3]);
  writeModel("row.ply", gaussiansOf(splats));
  const Scene scene = loadOne(folder_ / "scene.json");
  EXPECT_EQ(shownIn(scene).size(), 6);
  EXPECT_THAT(loadWarnings(scene), ElementsAre(HasSubstr("was made for other splats than")));
}

TEST_F(Cleaning, TheBackdropCanBeLeftOutOfASubset) {
  saveWithoutRedSplats();
  saveBackdropRecord(folder_.path(), gaussiansOf(rowOfSplats()), std::array{0U});
  const std::filesystem::path file = folder_ / "scene.json";
  const Scene scene = loadScene({&file, 1}, {}, {.withoutBackdrop = true});
  EXPECT_THAT(shownIn(scene), ElementsAre(1, 2, 5));
  EXPECT_THAT(errorOf([&] { SceneEditor(scene, file, {.withoutBackdrop = true}).select({}); }),
              HasSubstr("--no-backdrop"));
}

TEST_F(Cleaning, BadSubsetsAreRefusedByName) {
  EXPECT_THAT(errorOfObjects(R"({"file": "a.obj", "subset": "s"})"), HasSubstr("a.obj: cannot have a subset"));
  EXPECT_THAT(errorOfObjects(R"({"file": "row.ply", "subset": "missing"})"), HasSubstr("missing: "));
  EXPECT_THAT(errorOfObjects(R"({"file": "row.ply", "subset": "a.obj"})"), HasSubstr("a.obj: "));
  SceneEditor editor = open();
  EXPECT_THAT(errorOf([&] { set(editor, "/objects/0/subset", "a.obj"); }), HasSubstr("cannot load a new file"));
}

TEST(KeptSubset, VersionOneStillReads) {
  const Scene scene = loadOne(sourcePath("tests/scene/files/version-1-cleaned.json"));
  EXPECT_THAT(shownIn(scene), ElementsAre(1, 2, 4));
  EXPECT_EQ(scene.floor, Vec3d(1, 2, 3));
  EXPECT_EQ(scene.north, Vec3d(1, 0, 0));
  EXPECT_EQ(scene.metersPerUnit, 0.5);
}

}  // namespace
}  // namespace terrazzo::test
