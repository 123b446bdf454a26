#include <fmt/format.h>

#include <thread>

#include "scene/scene_folder.h"
#include "terrazzo/scene/evaluate/flipbook.h"

namespace terrazzo::test {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;
using testing::StartsWith;

constexpr double kPi = std::numbers::pi;

class Keys : public SceneFolder {
 protected:
  Scene keyed(const std::string& keyframes) {
    return loadObjects(R"({"file": "a.obj", "keyframes": {)" + keyframes + "}}");
  }

  // X goes 0, 4, 2 at the times 1, 2, 4.
  Scene slide(const std::string& options) {
    return keyed(R"("translation": {"times": [1, 2, 4], "values": [[0,0,0], [4,0,0], [2,0,0]], )" + options + "}");
  }

  static void expectX(const Scene& scene, const std::vector<double>& times, const std::vector<double>& expected) {
    std::vector<double> found;
    found.reserve(times.size());
    for (const double time : times) found.push_back(originAt(scene, time).x);
    EXPECT_THAT(found, Pointwise(DoubleNear(1e-12), expected));
  }
};

TEST_F(Keys, Interpolate) {
  expectX(slide(R"("interpolation": "step")"), {0, 1.9, 2, 3.9, 4}, {0, 0, 4, 4, 2});
  expectX(slide(R"("interpolation": "linear")"), {0, 1.25, 3, 9}, {0, 1, 3, 2});
  // Slopes are 0, 2/3 and 0. Halfway, a Hermite curve is at the mean plus length * (slope before - after) / 8.
  expectX(slide(R"("interpolation": "cubic")"), {1, 1.5, 2, 3, 4}, {0, 2 - 1.0 / 12, 4, 3 + 1.0 / 6, 2});
}

TEST_F(Keys, Repeat) {
  expectX(slide(R"("repeat": "loop")"), {4.5, 5.5, 11, -1}, {0, 2, 3, 3});
  expectX(slide(R"("repeat": "ping-pong")"), {4, 6, 6.5, 9.5}, {2, 4, 2, 2});
  EXPECT_EQ(slide(R"("repeat": "loop")").duration(), 4);
  EXPECT_EQ(slide(R"("repeat": "ping-pong")").duration(), 8);
  EXPECT_EQ(keyed("").duration(), 0);
}

TEST_F(Keys, AClosedCubicLoopKeepsItsSpeedThroughTheJoint) {
  const Scene scene = keyed(R"("translation": {"times": [0, 1, 2, 3, 4], "interpolation": "cubic", "repeat": "loop",
                                               "values": [[0,0,0], [1,0,0], [0,0,0], [-1,0,0], [0,0,0]]})");
  expectX(scene, {0.5, 1.5, 3.5}, {0.625, 0.625, -0.625});
}

TEST_F(Keys, RotationsTakeTheShorterWayAtAnEvenRate) {
  const auto degreesAt = [&](const std::string& interpolation, double time) {
    const Scene scene =
        keyed(R"("rotation": {"times": [0, 3], "values": [[0,0,0,1], [0,0,-1,-1]], "interpolation": ")" +
              interpolation + "\"}");
    const Vec4d x = scene.drawList(time).instances.at(0).worldFromModel[0];
    EXPECT_NEAR(glm::length(x), 1, 1e-12);
    return glm::degrees(std::atan2(x.y, x.x));
  };
  EXPECT_NEAR(degreesAt("linear", 1), 30, 1e-9);
  EXPECT_NEAR(degreesAt("cubic", 1.5), 45, 1e-9);
}

TEST_F(Keys, ChangeAppearance) {
  const Scene scene = keyed(R"("opacity": {"times": [0, 4], "values": [1, 0]},
                               "tint": {"times": [0, 2], "values": [[1, 1, 1], [0, 1, 2]]},
                               "splat_scale": {"times": [0, 2], "values": [1, 5]},
                               "opacity_scale": {"times": [0, 2], "values": [0, 4]},
                               "visible": {"times": [0, 2, 3], "values": [true, false, true]})");
  const Instance instance = scene.drawList(1).instances.at(0);
  EXPECT_EQ(instance.opacity, 0.75);
  EXPECT_EQ(instance.style.tint, Vec3(0.5, 1, 1.5));
  EXPECT_EQ(instance.style.splatScale, 3);
  EXPECT_EQ(instance.style.opacityScale, 2);
  EXPECT_EQ(scene.drawList(1.99).instances.size(), 1);
  EXPECT_EQ(scene.drawList(2.99).instances.size(), 0);
}

TEST_F(Keys, AnOvershootStaysInRange) {
  const Scene scene = keyed(R"("opacity": {"times": [0, 1, 2, 3], "values": [1, 0, 0, 1], "interpolation": "cubic"})");
  EXPECT_EQ(scene.drawList(1.5).instances.at(0).opacity, 0);
}

TEST_F(Keys, SayWhatIsWrong) {
  const auto errorWith = [&](const std::string& keyframes) { return errorOf([&] { keyed(keyframes); }); };
  EXPECT_THAT(errorWith(R"("scale": {"times": [1, 1], "values": [1, 2]})"), HasSubstr("times[1] must be later"));
  EXPECT_THAT(errorWith(R"("scale": {"times": [1], "values": [1, 2]})"), HasSubstr("one item for each time"));
  EXPECT_THAT(errorWith(R"("fov": {"times": [1], "values": [1]})"), HasSubstr("without a camera"));
  EXPECT_THAT(errorWith(R"("scale": {"times": [1], "values": [1], "repeat": "pingpong"})"), HasSubstr("'ping-pong'?"));
  EXPECT_THAT(errorOf([&] { keyed("").drawList(kInfinity); }), HasSubstr("finite"));
}

// A triangle that rests at X = -1. In two seconds, "Walk" takes it from X = 0 to 2, and "Run" from 10 to 30.
class Clips : public Keys {
 protected:
  Clips() {
    const std::vector<float> numbers{0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 2, 0, 0, 0, 2, 0, 0, 10, 0, 0, 30, 0, 0};
    folder_.write("a.bin", {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(float)});
    folder_.write("a.gltf", R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}],
      "nodes": [{"mesh": 0, "translation": [-1, 0, 0]}], "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
      "buffers": [{"uri": "a.bin", "byteLength": 92}], "bufferViews": [{"buffer": 0, "byteLength": 92}],
      "accessors": [{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 3},
                    {"bufferView": 0, "componentType": 5126, "type": "SCALAR", "count": 2, "byteOffset": 36},
                    {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 2, "byteOffset": 44},
                    {"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 2, "byteOffset": 68}],
      "animations": [
        {"name": "Walk", "samplers": [{"input": 1, "output": 2}],
         "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]},
        {"name": "Run", "samplers": [{"input": 1, "output": 3}],
         "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}]})");
  }

  Scene playing(const std::string& play) { return loadObjects(R"({"file": "a.gltf", "play": {)" + play + "}}"); }
};

TEST_F(Clips, AreChosenAndTimed) {
  expectX(loadOne(folder_ / "a.gltf"), {0, 1.5, 2.5}, {0, 1.5, 0.5});
  expectX(playing(R"("clip": false)"), {0, 1}, {-1, -1});
  expectX(playing(R"("clip": 1, "repeat": "ping-pong")"), {1, 3.5}, {20, 15});
  const Scene timed = playing(R"("clip": "Run", "speed": 2, "offset": 0.5, "repeat": "once")");
  expectX(timed, {0, 0.5, 9}, {15, 25, 30});
  EXPECT_EQ(timed.duration(), 0.75);
  EXPECT_EQ(playing(R"("speed": -4)").duration(), 0.5);
  EXPECT_EQ(playing(R"("speed": 0)").duration(), 0);
}

TEST_F(Clips, ThatAreMissingAreReportedOnLoading) {
  EXPECT_EQ(errorOfObjects(R"({"file": "a.gltf", "play": {"clip": "run"}})"),
            "scene.json: a.gltf: has no clip named 'run'; did you mean 'Run'?");
  EXPECT_THAT(errorOfObjects(R"({"file": "a.gltf", "play": {"clip": 2}})"), HasSubstr("no clip 2; the last is 1"));
  EXPECT_THAT(errorOfObjects(R"({"file": "a.obj", "play": {"clip": 0}})"), HasSubstr("has no clip to play"));
}

using Cameras = SceneFolder;

TEST_F(Cameras, RideOnTheirParentsAndLookAlongMinusZ) {
  const Scene scene = loadObjects(R"({"rotation": [0, 1, 0, 1], "scale": [-2, 2, 2],
      "keyframes": {"translation": {"times": [0, 2], "values": [[0, 0, 0], [0, 6, 0]]}},
      "children": [{"name": "eye", "translation": [0, 0, 1], "camera": {"size": [40, 20]},
                    "keyframes": {"fov": {"times": [0, 2], "values": [60, 120]}}}]})");
  const Camera camera = scene.camera("eye", 1);
  EXPECT_LT(gap(camera.position, {2, 3, 0}), 1e-12);
  EXPECT_LT(gap(camera.worldFromCamera, Mat3d(Vec3d(0, 0, -1), Vec3d(0, -1, 0), Vec3d(-1, 0, 0))), 1e-9);
  EXPECT_NEAR(camera.focal.x, 10, 1e-12);
  EXPECT_EQ(camera.principal, Vec2d(20, 10));
  EXPECT_THAT(errorOf([&] { scene.camera("Eyes"); }), HasSubstr("did you mean 'eye'?"));
}

TEST_F(Cameras, FollowTheirTargets) {
  const Scene scene = load(R"({"up": [0, 0, 1], "objects": [
      {"name": "follower", "camera": {"target": "ball"}},
      {"name": "ball", "keyframes": {"translation": {"times": [0, 2], "values": [[3, 0, 0], [3, 8, 0]]}}},
      {"translation": [0, 0, 9], "children": [{"name": "keyed", "camera": {},
        "keyframes": {"target": {"times": [0, 2], "values": [[1, 1, 0], [1, -1, 0]]}}}]}]})");
  EXPECT_LT(gap(scene.camera("follower", 1).worldFromCamera[2], {0.6, 0.8, 0}), 1e-12);
  EXPECT_LT(gap(scene.camera("follower", 1).worldFromCamera[1], {0, 0, -1}), 1e-12);
  EXPECT_LT(gap(scene.camera("keyed", 1).worldFromCamera[2], {1, 0, 0}), 1e-12);
  EXPECT_THAT(errorOfObjects(R"({"name": "ball"}, {"camera": {"target": "bell"}})"), HasSubstr("did you mean 'ball'?"));
}

TEST_F(Cameras, HaveEveryLens) {
  const std::vector<NamedCamera> cameras = loadObjects(R"(
      {"camera": {"lens": "orthographic", "size": [40, 20], "span": 5}},
      {"camera": {"lens": "fisheye", "size": [20, 20], "fov": 180, "circle": 90}},
      {"camera": {"lens": "equirectangular", "size": [40, 10]}},
      {"camera": {"focal": [3, 4], "radial": [0.1, 0.2], "tangential": [0.3]}})")
                                               .cameras();
  EXPECT_EQ(cameras.at(0).camera.lens.projection, Projection::Orthographic);
  EXPECT_EQ(cameras.at(0).camera.focal, Vec2d(4));
  EXPECT_DOUBLE_EQ(cameras.at(1).camera.focal.y * kPi / 2, 10);
  EXPECT_DOUBLE_EQ(cameras.at(1).camera.lens.fieldOfView, kPi / 2);
  EXPECT_EQ(cameras.at(2).camera.focal, Vec2d(20 / kPi, 10 / kPi));
  EXPECT_EQ(cameras.at(3).camera.focal, Vec2d(3, 4));
  EXPECT_EQ(cameras.at(3).camera.lens, (Lens{.radial = {0.1, 0.2}, .tangential = {0.3}}));
}

// The file numbered N holds N splats.
class Flipbooks : public SceneFolder {
 protected:
  Flipbooks() {
    for (int number = 8; number <= 19; ++number) writeFrame(number);
  }

  void writeFrame(int number) {
    writeModel(fmt::format("take/f{:02}.ply", number), gaussiansOf(std::vector<Splat>(number)));
  }

  static std::string book(const std::string& options, const std::string& play = "") {
    return fmt::format(R"({{"file": "take/f##.ply", "flipbook": {{"fps": 10{}}}, "play": {{{}}}}})", options, play);
  }

  static size_t numberAt(const Scene& scene, double time) {
    return std::get<Gaussians>(*scene.drawList(time).instances.at(0).model).size();
  }

  std::vector<size_t> firstSix(const std::string& play) {
    const Scene scene = loadObjects(book(R"(, "last": 10)", play));
    std::vector<size_t> numbers(6);
    for (int frame = 0; frame < 6; ++frame) numbers[frame] = numberAt(scene, frame * 0.1);
    return numbers;
  }
};

TEST_F(Flipbooks, PlayInTheOrderOfTheirNumbers) {
  EXPECT_THAT(firstSix(""), ElementsAre(8, 9, 10, 8, 9, 10));
  EXPECT_THAT(firstSix(R"("repeat": "once")"), ElementsAre(8, 9, 10, 10, 10, 10));
  EXPECT_THAT(firstSix(R"("repeat": "ping-pong")"), ElementsAre(8, 9, 10, 9, 8, 9));
  EXPECT_THAT(firstSix(R"("speed": -1, "offset": 0.1)"), ElementsAre(9, 8, 10, 9, 8, 10));
  EXPECT_DOUBLE_EQ(loadObjects(book("")).duration(), 1.2);
}

TEST_F(Flipbooks, KeepOnlyAFewFrames) {
  const Scene scene = loadObjects(book(""));
  std::vector<std::weak_ptr<const Model>> shown(12);
  for (int frame = 0; frame < 12; ++frame) shown[frame] = scene.drawList(frame / 10.0).instances.at(0).model;
  EXPECT_LE(std::ranges::count(shown, false, &std::weak_ptr<const Model>::expired), 1 + Flipbook::kKeptFrames);
}

TEST_F(Flipbooks, ReadTheNextFrameAheadAndNoOther) {
  const Flipbook frames(folder_ / "take/f##.ply", {.fps = 1});
  frames.frameAt(0, Repeat::Loop);
  frames.frameAt(2, Repeat::Loop);
  frames.wait();
  std::filesystem::remove_all(folder_ / "take");
  EXPECT_EQ(std::get<Gaussians>(*frames.frameAt(4, Repeat::Loop)->parts.at(0).model).size(), 12);
  EXPECT_THAT(errorOf([&] { frames.frameAt(5, Repeat::Loop); }), HasSubstr("f13.ply"));
}

TEST_F(Flipbooks, NameTheFrameThatIsBadOrMissing) {
  folder_.write("take/f11.ply", "ply\nformat");
  const Scene scene = loadObjects(book(""));
  EXPECT_EQ(numberAt(scene, 0.2), 10);
  EXPECT_THAT(shortened(errorOf([&] { scene.drawList(0.3); })), StartsWith("take/f11.ply: "));
  writeFrame(11);
  EXPECT_EQ(numberAt(scene, 0.3), 11);

  std::filesystem::remove(folder_ / "take/f09.ply");
  EXPECT_EQ(errorOfObjects(book("")), "scene.json: take/f09.ply: is missing from a flip-book of frames 8 to 19");
  EXPECT_THAT(errorOfObjects(book(R"(, "first": 10, "last": 1e15)")), HasSubstr("f20.ply: is missing"));
  EXPECT_THAT(errorOfObjects(R"({"file": "take/g#.ply", "flipbook": {}})"), HasSubstr("has no frames"));
  EXPECT_THAT(errorOfObjects(R"({"file": "take/f10.ply", "flipbook": {}})"), HasSubstr("needs #"));
}

TEST_F(Flipbooks, ServeSeveralThreadsAtOnce) {
  const Scene scene = loadObjects(book(""));
  std::vector<std::jthread> threads;
  for (int stride = 1; stride <= 4; ++stride) {
    threads.emplace_back([&scene, stride] {
      for (int frame = 0; frame < 40 * stride; frame += stride)
        EXPECT_EQ(numberAt(scene, frame / 10.0), 8 + frame % 12);
    });
  }
}

}  // namespace
}  // namespace terrazzo::test
