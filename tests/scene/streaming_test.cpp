#include <fmt/format.h>

#include <map>

#include "scene_folder.h"
#include "support/pixels.h"
#include "terrazzo/io/formats/sog/streamed_sog_writer.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/outline.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/scene/stream/streamer.h"

namespace terrazzo::test {
namespace {

using testing::HasSubstr;

size_t splatsShown(const DrawList& list) {
  size_t count = 0;
  for (const Instance& instance : list.instances) count += std::get<Gaussians>(*instance.model).size();
  return count;
}

FloatImage pictureFor(const Scene& scene, const Camera& camera) {
  return Renderer::create()->render(scene.drawList(0, camera), camera, {.floatColor = true}).floatColor;
}

// A wall at z = 0 from x = 0 to 32, and 4 high: eight square leaves of 32 x 32 splats.
class Streamed : public SceneFolder {
 protected:
  static constexpr size_t kLeaf = 1024;

  Streamed() {
    std::vector<Splat> splats;
    for (int x = 0; x < 256; ++x) {
      for (int y = 0; y < 32; ++y) {
        const Vec3 color = x / 8 % 2 == 0 ? kRed : kBlue;
        splats.push_back({Vec3(x + 0.5, y + 0.5, 0) / 8.0F, {0.1F, 0.1F, 0.001F}, color, 0.9F});
      }
    }
    OutputFile file(wall_ / "lod-meta.json");
    StreamedSogWriter writer(file, {}, {.leaf = kLeaf, .file = 2 * kLeaf});
    writer.add(std::array{Instance{share(gaussiansOf(splats))}});
    EXPECT_THAT(commitModelFile(file, writer.finish()).warnings, testing::IsEmpty());
  }

  Scene streamed(const Streaming& streaming) const { return loadStreamedScene({&wall_, 1}, streaming); }

  // From in front of the wall's middle. From 64 or more, it sees all of it.
  static Camera from(double distance, double x = 16) {
    Camera camera = frontCamera();
    camera.position = {x, 2, -distance};
    return camera;
  }

  // Past the wall's left end, and along it.
  static Camera alongside() { return Camera::lookAt({-4, 2, -2}, {8, 2, 0}, {0, 1, 0}, 1, 256, 256); }

  std::filesystem::path wall_ = folder_ / "wall";
};

TEST_F(Streamed, EachLevelHalvesTheSplatsAndStillCoversTheWall) {
  for (int level = 0; level <= 6; ++level) {
    const Scene scene = loadScene({&wall_, 1}, {}, {.lod = level});
    EXPECT_EQ(splatsShown(scene.drawList()), 8 * kLeaf >> level);
    EXPECT_GT(meanAlpha(pictureFor(scene, from(6))), 0.88) << level;
  }
}

TEST_F(Streamed, WithNoLimitItLooksExactThroughEveryLens) {
  const Scene exact = loadOne(wall_);
  const Scene scene = streamed({.spacing = 1e-6});
  std::vector cameras(6, from(3));
  cameras[1] = alongside();
  cameras[2].lens.radial[0] = -0.3;
  cameras[3].lens.projection = Projection::Orthographic;
  cameras[4].lens.projection = Projection::Fisheye;
  cameras[5].lens.projection = Projection::Equirectangular;
  for (const int wide : {3, 4, 5}) cameras[wide].focal = Vec2d(33 / (2 * std::numbers::pi));
  for (const Camera& camera : cameras) EXPECT_GT(psnr(pictureFor(scene, camera), pictureFor(exact, camera)), 50);
}

TEST_F(Streamed, AutomaticCamerasFrameWhatTheyWouldWithoutIt) {
  const auto path = folder_.write("moved.json", sceneOf(R"({"file": "wall", "translation": [1, 2, 3]})"));
  const std::vector<Vec3d> exact = outlinePoints(loadOne(path));
  for (const Streaming& streaming : {Streaming{}, Streaming{.budget = 9, .spacing = 50}})
    EXPECT_EQ(outlinePoints(loadStreamedScene({&path, 1}, streaming)), exact);
}

TEST_F(Streamed, TheFinestLevelIsAskedForItsShDegreeOnlyIfThatMayBeHigher) {
  for (const int degree : {0, 3}) {
    Gaussians splat = gaussiansOf({Splat{}});
    splat.shDegree = degree;
    splat.sh.resize(shCoefficientCount(degree), splat.sh.front());
    writeModel(fmt::format("{}.sog", degree), splat);
  }
  const auto bytesPerSplat = [&](const char* finest, const char* coarsest) {
    const std::string tree = R"({"bound": {"min": [-1, -1, -1], "max": [1, 1, 1]}, "lods": {
        "0": {"file": 0, "offset": 0, "count": 1}, "1": {"file": 1, "offset": 0, "count": 1}}})";
    const auto index =
        fmt::format(R"({{"lodLevels": 2, "filenames": ["{}", "{}"], "tree": {}}})", finest, coarsest, tree);
    return openStreamedModel(folder_.write("lod-meta.json", index))->bytesPerSplat;
  };
  EXPECT_EQ(bytesPerSplat("3.sog", "0.sog"), 378);
  EXPECT_EQ(bytesPerSplat("missing.sog", "3.sog"), 378);
}

TEST_F(Streamed, TwiceAsFarTakesAQuarterOfTheSplats) {
  // At 64, a unit is a pixel, and a leaf with its rim is somewhat over 4 pixels wide.
  const Scene scene = streamed({.spacing = 0.3});
  const size_t near = splatsShown(scene.drawList(0, from(128)));
  EXPECT_THAT(near, testing::AllOf(testing::Ge(8 * 64), testing::Le(8 * 256)));
  EXPECT_NEAR(near / static_cast<double>(splatsShown(scene.drawList(0, from(256)))), 4, 0.5);
}

TEST_F(Streamed, ALevelFadesInAsTheCameraComesNearer) {
  const Scene scene = streamed({.spacing = 0.3});
  std::map<size_t, float> before;  // the opacities of all leaves, by how many splats they have
  for (int step = 0; step < 300; ++step) {
    std::map<size_t, float> now;
    for (const Instance& leaf : scene.drawList(0, from(256 * std::pow(0.998, step))).instances)
      now[std::get<Gaussians>(*leaf.model).size()] += leaf.opacity / 8;
    if (step == 0) before = now;
    for (const auto& [count, opacity] : now) EXPECT_NEAR(opacity, before[count], 0.05) << count << " at step " << step;
    before = now;
  }
  EXPECT_GT(splatsShown(scene.drawList(0, from(140))), 2 * splatsShown(scene.drawList(0, from(256))));
}

TEST_F(Streamed, ABudgetGoesToWhatIsNearAndIsSharedByAllObjects) {
  const DrawList list = streamed({.budget = 2000}).drawList(0, alongside());
  EXPECT_THAT(splatsShown(list), testing::AllOf(testing::Le(2000), testing::Gt(2000 - kLeaf / 2)));
  std::map<float, size_t> byPlace;
  for (const Instance& leaf : list.instances) {
    const auto& splats = std::get<Gaussians>(*leaf.model);
    byPlace[splats.positions.at(0).x] = splats.size();
  }
  EXPECT_GE(byPlace.begin()->second, 16 * byPlace.rbegin()->second);

  const auto path = folder_.write("two.json", R"({"streaming": {"budget": 2000, "spacing": 0.01}, "objects": [
      {"file": "wall"}, {"file": "wall", "translation": [0, 4, 0], "opacity": 0.5}]})");
  const DrawList both = loadStreamedScene({&path, 1}, std::nullopt).drawList(0, alongside());
  EXPECT_THAT(splatsShown(both), testing::AllOf(testing::Le(2000), testing::Gt(1000)));
  EXPECT_EQ(both.instances.back().id, 2);
  EXPECT_LE(both.instances.back().opacity, 0.5F);
  EXPECT_EQ(loadStreamedScene({&path, 1}, Streaming{.budget = 9}).streaming, (Streaming{9, 0.01}));
  EXPECT_EQ(splatsShown(loadOne(path).drawList(0, alongside())), 16 * kLeaf);

  saveSceneFile(folder_ / "again.json", loadOne(path));
  EXPECT_EQ(loadOne(folder_ / "again.json").streaming, (Streaming{2000, 0.01}));
}

TEST_F(Streamed, OnlyWhatIsInViewIsReadUnlessItMayCastAShadow) {
  Scene scene = streamed({});
  EXPECT_THAT(scene.drawList(0, from(-20)).instances, testing::IsEmpty());
  EXPECT_EQ(scene.streamer->counts().filesRead, 0);
  scene.lights =
      load(R"({"lights": [{"type": "directional", "direction": [0, -1, 0], "shadow": true}], "objects": []})").lights;
  EXPECT_GE(scene.drawList(0, from(-20)).instances.size(), 8);  // a leaf that fades has two
}

TEST_F(Streamed, ASmallCacheForgetsAndGivesTheSamePictures) {
  // Four copies, since one would fit in the smallest cache.
  std::string objects;
  for (const std::string name : {"0", "1", "2", "3"}) {
    copy(wall_, folder_ / name, std::filesystem::copy_options::recursive);
    objects += fmt::format(R"({{"file": "{0}", "translation": [{0}e2, 0, 0]}},)", name);
  }
  const auto path = folder_.write("row.json", sceneOf(objects + "{}"));
  const Scene small = loadStreamedScene({&path, 1}, Streaming{.cacheMb = 1});
  const Scene large = loadStreamedScene({&path, 1}, Streaming{});
  for (const double x : {8, 24, 108, 124, 208, 224, 308, 324, 8, 24})
    EXPECT_EQ(pictureFor(small, from(2, x)), pictureFor(large, from(2, x)));
  EXPECT_LE(small.streamer->counts().mostBytes, 1'000'000);
  EXPECT_GT(large.streamer->counts().mostBytes, 1'000'000);
  EXPECT_GT(small.streamer->counts().filesRead, large.streamer->counts().filesRead);
}

TEST_F(Streamed, WithoutWaitingEveryLeafShowsAtOnceAndThenSharpens) {
  const Scene scene = streamed({.waits = false});
  const DrawList first = scene.drawList(0, alongside());
  EXPECT_EQ(first.instances.size(), 8);
  EXPECT_EQ(splatsShown(first), 8 * kLeaf >> 9);
  scene.streamer->wait();
  EXPECT_EQ(pictureFor(scene, alongside()), pictureFor(streamed({}), alongside()));
  EXPECT_EQ(scene.streamer->counts().lateFrames, 1);
}

TEST_F(Streamed, AMissingFileIsNamedWhenItIsNeeded) {
  remove(wall_ / "0_0/scales.webp");
  const Scene scene = streamed({});
  EXPECT_GT(splatsShown(scene.drawList(0, from(200))), 0);
  const auto isNamed = testing::AllOf(HasSubstr("lod-meta.json: '0_0/meta.json'"), HasSubstr("scales.webp"));
  EXPECT_THAT(errorOf([&] { scene.drawList(0, alongside()); }), isNamed);

  const Scene hasty = streamed({.waits = false});
  hasty.drawList(0, alongside());
  hasty.streamer->wait();
  EXPECT_THAT(errorOf([&] { hasty.drawList(0, alongside()); }), isNamed);
}

}  // namespace
}  // namespace terrazzo::test
