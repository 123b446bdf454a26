// Whole pictures of scene files.
#include <fmt/format.h>

#include "scene/scene_folder.h"
#include "support/pixels.h"
#include "support/random_scene.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/output/convert.h"

namespace terrazzo::test {
namespace {

class Pictures : public SceneFolder {
 protected:
  Pictures() {
    writeModel("first.ply", randomGaussians(1, 600, 2));
    writeModel("second.ply", randomGaussians(2, 600, 1));
  }

  FloatImage draw(const DrawList& list, const Camera& camera) {
    return renderer_->render(list, camera, {.floatColor = true}).floatColor;
  }

  std::unique_ptr<Renderer> renderer_ = Renderer::create();
  Camera outside_ = Camera::lookAt({1, 2, 6}, {0, 0, 0}, {0, 1, 0}, 0.6, 96, 64);
};

FloatImage over(FloatImage front, const FloatImage& back) {
  for (size_t pixel = 0; pixel < front.values.size(); pixel += 4) {
    const float through = 1 - front.values[pixel + 3];
    for (size_t index = pixel; index < pixel + 4; ++index) front.values[index] += through * back.values[index];
  }
  return front;
}

// The merged file is put together here, splat by splat, so it owes nothing to the scene's transforms.
TEST_F(Pictures, ObjectsThatPassThroughEachOtherMatchTheirMergedFileInEveryFrame) {
  const Gaussians first = randomGaussians(1, 600, 2);
  const Gaussians second = randomGaussians(3, 600, 2);
  writeModel("second.ply", second);
  const Scene scene = loadObjects(R"(
      {"file": "first.ply", "keyframes": {"translation": {"times": [0, 2], "values": [[-2, 0, 0], [2, 0, 0]]}}},
      {"file": "second.ply", "keyframes": {"translation": {"times": [0, 2], "values": [[2, 0, 0], [-2, 0, 0]]}}})");
  for (int frame = 0; frame <= 24; ++frame) {
    Gaussians merged = first;
    merged.resize(first.size() + second.size());
    const Vec3 shift(static_cast<float>(frame) / 6 - 2, 0, 0);
    for (size_t from = 0, to = first.size(); to < merged.size(); ++from, ++to) {
      merged.positions[from] += shift;
      merged.positions[to] = second.positions[from] - shift;
      merged.logScales[to] = second.logScales[from];
      merged.rotations[to] = second.rotations[from];
      merged.opacityLogits[to] = second.opacityLogits[from];
      std::ranges::copy(second.shOf(from), merged.shOf(to).begin());
    }
    writeModel("merged.ply", merged);
    const FloatImage expected = draw(loadOne(folder_ / "merged.ply").drawList(), outside_);
    const DrawList list = scene.drawList(frame / 12.0);
    EXPECT_GT(psnr(draw(list, outside_), expected), 60) << "frame " << frame;
    if (frame != 12) continue;
    const FloatImage one = draw({.instances = {list.instances[0]}}, outside_);
    const FloatImage other = draw({.instances = {list.instances[1]}}, outside_);
    EXPECT_LT(std::max(psnr(over(one, other), expected), psnr(over(other, one), expected)), 35);
  }
}

TEST_F(Pictures, EarthCentredCoordinatesChangeNothing) {
  folder_.write("floor.obj", "v -3 0 3\nv 3 0 3\nv 3 0 -3\nv -3 0 -3\nf 1 2 3 4\n");
  folder_.write("site.json", sceneOf(R"(
      {"file": "floor.obj", "translation": [0, -1.2, 0]},
      {"file": "a.obj", "translation": [-1, 1.5, 0], "rotation": [-1, 0, 0, 2], "scale": 2},
      {"file": "first.ply", "cutouts": [{"shape": "ellipsoid", "removes": true, "translation": [0.6, 0.6, 0.6]}],
       "keyframes": {"rotation": {"times": [0, 2], "values": [[0, 0, 0, 1], [0, 1, 0, 1]]}}},
      {"light": {"type": "spot", "position": [2, 2, 0], "direction": [-0.2, -1, 0], "intensity": 4, "color": [1, 0, 0]}},
      {"light": {"type": "directional", "direction": [0.5, -1, 0.2], "shadow": {"size": 256}, "intensity": 0.5}},
      {"name": "ball", "file": "second.ply", "scale": 0.3, "light": {"type": "point", "color": [0, 0, 1]},
       "keyframes": {"translation": {"times": [0, 1, 2], "values": [[-2, 0, 1], [0, -0.5, 2], [2, 0, 1]],
                                     "interpolation": "cubic"}}},
      {"keyframes": {"translation": {"times": [0, 2], "values": [[-1, 2, 6], [2, 1, 4]]}}, "children": [
        {"camera": {"size": [96, 64], "target": "ball", "radial": [-0.1]}},
        {"camera": {"size": [96, 64], "lens": "orthographic", "span": 5, "target": "ball"}},
        {"camera": {"size": [64, 64], "lens": "fisheye", "fov": 120}},
        {"camera": {"size": [128, 64], "lens": "equirectangular"}}]})"));
  const auto siteAt = [&](const std::string& place) {
    return loadObjects(R"({"file": "site.json", "rotation": [1, 2, 3, 4], "translation": )" + place + "}");
  };
  const Scene home = siteAt("[0, 0, 0]");
  const Scene far = siteAt("[4027893.675, 307045.907, 4919475.172]");
  for (const double time : {0.0, 0.7, 1.6}) {
    for (size_t index = 0; index < 4; ++index) {
      const FloatImage expected = draw(home.drawList(time), home.cameras(time).at(index).camera);
      EXPECT_GT(meanAlpha(expected), 0.02);
      EXPECT_GT(psnr(draw(far.drawList(time), far.cameras(time).at(index).camera), expected), 60)
          << "camera " << index << " at " << time;
    }
  }
}

TEST_F(Pictures, ConvertBakesStylesAndCutouts) {
  const Scene scene = loadObjects(R"(
      {"file": "first.ply", "translation": [-1, 0, 0], "rotation": [1, 2, 3, 4], "tint": [1, 0.5, 0.2], "opacity": 0.8,
       "splat_scale": 0.6, "opacity_scale": 3, "sh_order": 1, "cutouts": [{"shape": "box", "scale": [1, 0.5, 1]}]},
      {"file": "second.ply", "translation": [1, 0, 0], "sh_only": true, "tint": [0.5, 1, 1.5],
       "cutouts": [{"shape": "ellipsoid", "removes": true}]},
      {"file": "second.ply", "visible": false})");
  const Converted converted = convert(scene, folder_ / "baked.ply");
  EXPECT_GT(converted.dropped.at("splats that are cut out"), 0);
  EXPECT_THAT(converted.saved.warnings, testing::Contains(testing::HasSubstr("hidden objects")));
  EXPECT_GT(psnr(draw(loadOne(folder_ / "baked.ply").drawList(), outside_), draw(scene.drawList(), outside_)), 50);
}

}  // namespace
}  // namespace terrazzo::test
