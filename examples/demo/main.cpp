// Writes the demo's files: fruit made of splats, a glass bowl and a floor, a scene file that joins them, and a camera.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "still_life.h"
#include "terrazzo/core/camera.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/file.h"

namespace demo {
namespace {

using namespace terrazzo;
namespace fs = std::filesystem;

// Grapes packed round a stem that lies on the floor, fewer towards its tip.
std::vector<Fruit> bunchOfGrapes(const Vec3d& top, const Vec3d& tip) {
  constexpr double kRadius = 0.085;
  constexpr int kTries = 1500;
  const Vec3d sideways = glm::normalize(glm::cross(tip - top, Vec3d(0, 1, 0)));
  std::vector<Fruit> grapes;
  for (int attempt = 0; attempt < kTries; ++attempt) {
    const double along = static_cast<double>(attempt) / kTries;
    const double girth = 0.03 + 0.15 * std::sin(kPi * (0.25 + 0.75 * along));
    const Vec3d outwards = sideways * std::cos(2.4 * attempt) + Vec3d(0, std::sin(2.4 * attempt), 0);
    Vec3d center = glm::mix(top, tip, along) + girth * (outwards + Vec3d(0, 0.5, 0));
    center.y = std::max(center.y, 0.0) + kRadius;
    const auto touches = [&](const Fruit& other) { return glm::distance(other.center, center) < 1.85 * kRadius; };
    if (std::ranges::none_of(grapes, touches)) grapes.push_back({Kind::Grape, center, kRadius, outwards + tip - top});
  }
  return grapes;
}

std::vector<Group> arrangement() {
  return {{"orange", {{Kind::Orange, {-0.36, 0.55, 0.24}, 0.34, {-0.2, 0.8, 0.6}}}},
          {"green-apple", {{Kind::GreenApple, {0.32, 0.53, 0.29}, 0.33, {0.45, 0.8, 0.35}}}},
          {"second-orange", {{Kind::Orange, {0.3, 0.62, -0.42}, 0.34, {0.4, 1, 0}}}},
          {"lemon", {{Kind::Lemon, {-0.42, 0.74, -0.36}, 0.29, {-1, 0.8, 0.3}}}},
          {"apple", {{Kind::Apple, {0.02, 1.08, -0.02}, 0.33, {0.15, 1, 0.3}}}},
          {"second-lemon", {{Kind::Lemon, {-1.3, 0.235, 0.75}, 0.255, {1, 0.03, 0.45}}}, false},
          {"grapes", bunchOfGrapes({1.55, 0, 0.55}, {0.85, 0, 1.2}), false}};
}

std::string asArray(const Vec3d& vector) { return fmt::format("[{:g}, {:g}, {:g}]", vector.x, vector.y, vector.z); }

std::string sceneFile(std::span<const Group> groups) {
  std::vector<std::string> inBowl;
  std::vector<std::string> onFloor;
  for (const Group& group : groups) {
    (group.inBowl ? inBowl : onFloor)
        .push_back(fmt::format(R"({{"name": "{0}", "file": "{0}.ply", "translation": {1}}})", group.name,
                               asArray(group.fruit.front().center)));
  }
  return fmt::format(R"({{
  "version": 1,
  "background": [0.07, 0.11, 0.13],
  "lights": [
    {{"type": "ambient", "intensity": 0.45}},
    {{"type": "directional", "direction": {}, "intensity": 0.75}},
    {{"type": "directional", "direction": [-0.8, 0.35, -0.3], "intensity": 0.5}}
  ],
  "objects": [
    {{"name": "floor", "file": "floor.obj"}},
    {{"name": "bowl", "file": "bowl.obj", "children": [
      {}
    ]}},
    {}
  ]
}}
)",
                     asArray(-kToSun), fmt::join(inBowl, ",\n      "), fmt::join(onFloor, ",\n    "));
}

// In a transforms.json a camera looks along its -Z, with +Y up.
std::string cameraFile(const Camera& camera) {
  std::vector<std::string> rows(3);
  const Mat3d& axes = camera.worldFromCamera;
  for (int row = 0; row < 3; ++row) {
    rows[row] = fmt::format("[{}, {}, {}, {}]", axes[0][row], -axes[1][row], -axes[2][row], camera.position[row]);
  }
  return fmt::format(R"({{
  "w": {0}, "h": {1}, "fl_x": {2}, "fl_y": {2},
  "frames": [{{"file_path": "demo.png", "transform_matrix": [
    {3},
    [0, 0, 0, 1]
  ]}}]
}}
)",
                     camera.width, camera.height, camera.focal.x, fmt::join(rows, ",\n    "));
}

void writeDemo(const fs::path& folder) {
  const std::vector<Group> groups = arrangement();
  std::vector<Fruit> all;
  for (const Group& group : groups) all.insert(all.end(), group.fruit.begin(), group.fruit.end());
  for (const Group& group : groups) {
    const Instance splats{share(fruitSplats(group.fruit, all, group.fruit.front().center))};
    saveModels(folder / (group.name + ".ply"), {&splats, 1});
  }
  writeBowl(folder);
  writeFloor(folder, all);
  writeFile(folder / "scene.json", asBytes(sceneFile(groups)));
  const Camera camera = Camera::lookAt(kEye, {0.1, 0.52, 0.2}, {0, 1, 0}, 0.43, 1280, 720);
  writeFile(folder / "transforms.json", asBytes(cameraFile(camera)));
}

}  // namespace
}  // namespace demo

int main(int count, char** words) {
  if (count != 2 || words[1][0] == '-') {
    std::fputs("Usage: make_demo FOLDER\n", stderr);
    return 2;
  }
  try {
    demo::writeDemo(words[1]);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "make_demo: %s\n", error.what());
    return 1;
  }
  return 0;
}
