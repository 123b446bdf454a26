#include <random>

#include "scene/scene_folder.h"
#include "terrazzo/io/file.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo::test {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;

// Scenes in which any key may have any value that the file allows.
class RandomTree {
 public:
  RandomTree(uint32_t seed, fs::path folder) : engine_(seed), folder_(std::move(folder)) {}

  Scene scene() {
    Scene scene{.objects = objects(3)};
    scene.objects.push_back({.name = "target"});
    if (often()) scene.background = vector(0, 1);
    if (often()) scene.up = direction();
    while (often()) scene.lights.push_back(light());
    return scene;
  }

 private:
  int below(int count) { return static_cast<int>(engine_() % count); }
  bool often() { return below(3) == 0; }
  double number(double low, double high) { return low + (high - low) * (engine_() + 1.0) / 0x1p32; }
  float amount(double high) { return static_cast<float>(number(0, high)); }
  Vec3d vector(double low = -7e6, double high = 7e6) {
    return {number(low, high), number(low, high), number(low, high)};
  }
  Vec3d direction() { return glm::normalize(vector()); }
  Quatd rotation() { return glm::normalize(Quatd{number(-1, 1), vector(-1, 1)}); }
  Mat4d matrix() { return Mat4d(glm::dmat4x3{vector(), vector(), vector(), vector()}); }

  template <class Value, class Draw>
  void key(Track<Value>& keyframes, Draw draw, int interpolations = 3) {
    if (!often()) return;
    std::vector<double> times;
    std::vector<Value> values;
    for (int count = 1 + below(4); count > 0; --count) {
      times.push_back(static_cast<double>(times.size()) + number(0, 0.9));
      values.push_back(draw());
    }
    keyframes = {times, values, static_cast<Interpolation>(below(interpolations)), static_cast<Repeat>(below(3))};
  }

  SceneLight light() {
    using Type = SceneLight::Type;
    SceneLight light{static_cast<Type>(below(4)), vector(0, 2), amount(9)};
    if (light.type == Type::Directional || light.type == Type::Spot) light.direction = direction();
    if (light.type == Type::Point || light.type == Type::Spot) {
      light.position = vector();
      if (often()) light.range = number(0, 9);
    }
    if (light.type == Type::Spot) {
      light.outerDegrees = number(0, 90);
      light.innerDegrees = number(0, light.outerDegrees);
    }
    if (light.type == Type::Directional && !often()) {
      light.shadow = often() ? Shadow{} : Shadow{amount(1), 16 + below(99), vector(), number(0, 9), number(0, 9)};
    }
    return light;
  }

  void addCamera(SceneObject& object) {
    SceneCamera& camera = object.camera.emplace(1 + below(999), 1 + below(999), static_cast<Projection>(below(4)));
    const bool hasFov = camera.projection == Projection::Pinhole || camera.projection == Projection::Fisheye;
    if (often()) {
      camera.focal = Vec2d(vector(0, 999));
    } else if (hasFov) {
      camera.fovDegrees = number(0, 179);
      key(object.keyframes.fovDegrees, [&] { return number(0, 179); });
    } else if (camera.projection == Projection::Orthographic) {
      camera.span = number(0, 9);
      key(object.keyframes.span, [&] { return number(0, 9); });
    }
    if (camera.projection == Projection::Fisheye) camera.circleDegrees = number(0, 360);
    if (hasFov) {
      camera.distortion.radial.at(below(6)) = number(-1, 1);
      camera.distortion.divisor.at(below(3)) = number(-1, 1);
      camera.distortion.tangential.at(below(2)) = number(-1, 1);
      camera.distortion.prism.at(below(4)) = number(-1, 1);
    }
    if (often()) camera.principal = Vec2d(vector());
    if (often()) camera.nearPlane = number(0, 1);
    if (often()) camera.up = direction();
    if (often()) camera.target = vector();
    if (often()) camera.target = "target";
    key(object.keyframes.target, [&] { return vector(); });
  }

  void addFile(SceneObject& object) {
    object.file = folder_ / std::array{"a.obj", "deep/er/größe #1.ply"}.at(below(2));
    if (often()) object.id = 1 + below(999);
    if (often()) object.flipbook = {.fps = number(0, 60), .first = below(9)};
    if (often()) object.flipbook = {.last = below(9)};
    if (often()) object.playback = {.speed = number(-2, 2), .offset = number(-9, 9)};
    if (often()) object.playback.repeat = static_cast<Repeat>(below(3));
    if (often()) object.playback.clip = "Run";
    if (often()) object.playback.clip = static_cast<size_t>(below(3));
    if (often()) object.playback.clip = Playback::RestPose{};
  }

  SceneObject object(int depth) {
    SceneObject object{.name = std::array{"", "007", "\"a\\b\"\n", "猫 🐈"}.at(below(4)), .visible = !often()};
    ObjectKeyframes& keys = object.keyframes;
    if (!often()) addFile(object);
    if (often()) object.occluder = folder_ / "proxy.glb";
    if (!object.occluder.empty() && often()) object.occluderMargin = 0.125;
    if (often()) {
      object.placement.matrix = matrix();
    } else {
      if (!often()) object.placement = {vector(), rotation(), often() ? Vec3d(number(-2, 2)) : vector(-2, 2)};
      key(keys.translation, [&] { return vector(); });
      key(keys.rotation, [&] { return rotation(); });
      key(keys.scale, [&] { return vector(); });
    }
    if (often()) object.opacity = amount(1);
    if (often()) object.style = {vector(0, 2), amount(3), amount(3), below(4), often()};
    while (often()) {
      object.style.cutouts.push_back(
          {static_cast<Cutout::Shape>(below(2)), often() ? matrix() : scaling(vector()), often()});
    }
    key(keys.opacity, [&] { return number(0, 1); });
    key(keys.tint, [&] { return vector(0, 2); });
    key(keys.splatScale, [&] { return number(0, 3); });
    key(keys.opacityScale, [&] { return number(0, 3); });
    key(
        keys.visible, [&] { return below(2); }, 1);
    if (often()) addCamera(object);
    if (often()) object.light = light();
    object.children = objects(depth - 1);
    return object;
  }

  std::vector<SceneObject> objects(int depth) {
    std::vector<SceneObject> list(below(depth + 1));
    for (SceneObject& each : list) each = object(depth);
    return list;
  }

  std::mt19937 engine_;
  fs::path folder_;
};

using Saving = SceneFolder;

TEST_F(Saving, AnySceneReadsBackUnchanged) {
  const fs::path path = folder_ / "saved.json";
  for (uint32_t seed = 0; seed < 150; ++seed) {
    const Scene scene = RandomTree(seed, folder_.path()).scene();
    saveSceneFile(path, scene);
    ASSERT_TRUE(readSceneFile(path) == scene) << "seed " << seed << ":\n" << asText(InputFile(path).bytes());
  }
}

TEST_F(Saving, PathsFollowTheFileToItsNewFolder) {
  folder_.write("part.json", sceneOf(R"({"file": "a.obj"})"));
  saveSceneFile(folder_ / "new/place/saved.json", loadObjects(R"({"file": "part.json", "opacity": 0.4})"));
  const InputFile saved(folder_ / "new/place/saved.json");
  EXPECT_THAT(asText(saved.bytes()), HasSubstr("\"file\": \"../../part.json\",\n      \"opacity\": 0.4\n"));
  EXPECT_EQ(loadOne(saved.path()).drawList().instances.size(), 1);
}

TEST_F(Saving, WhatWouldNotReadBackLeavesTheOlderFile) {
  const fs::path part = folder_.write("part.json", sceneOf(R"({"file": "a.obj"})"));
  const auto errorSaving = [&](const Scene& scene) { return errorOf([&] { saveSceneFile(part, scene); }); };
  EXPECT_THAT(errorSaving(loadObjects(R"({"file": "part.json"})")), HasSubstr("is a part of the scene"));
  EXPECT_THAT(errorSaving({.objects = {{.opacity = 2}}}), HasSubstr("objects[0].opacity must be from 0 to 1"));
  EXPECT_THAT(errorSaving({.objects = {{.name = "\xE9"}}}), HasSubstr("not UTF-8"));
  EXPECT_THAT(errorSaving({.objects = {{.asset = std::make_shared<Asset>()}}}), HasSubstr("save the model first"));
  EXPECT_EQ(readSceneFile(part).objects.at(0).file, folder_ / "a.obj");
}

TEST_F(Saving, TheKeptFileOfAMovingSceneStillReads) {
  const Scene scene = loadOne(sourcePath("tests/scene/files/version-1-moving.json"));
  const DrawList list = scene.drawList(1);
  EXPECT_THAT(idsOf(list), testing::ElementsAre(7, 8, 9));
  EXPECT_EQ(list.instances[0].style.tint, Vec3(1, 0.5, 0.25));
  EXPECT_EQ(list.lighting.value().directional.at(0).shadow, (Shadow{0.25, 64, {1, 2, 3}, 4}));
  EXPECT_EQ(list.lighting->point.at(0).position, Vec3d(8, 1, 0));
  EXPECT_EQ(scene.cameras().at(0).camera.principal, Vec2d(14, 9));
  EXPECT_EQ(scene.duration(), 4);
}

}  // namespace
}  // namespace terrazzo::test
