// Changes that must not change the picture.
#include "render/backends.h"
#include "support/random_scene.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo::test {
namespace {

class Invariance : public BackendTest {
 protected:
  void useRandomScene(uint32_t seed) {
    const RandomScene scene = randomScene(seed);
    list = scene.list;
    camera = scene.camera;
  }

  // Moves scene, lights and camera together, seen from outside and from inside.
  void expectUnchangedBy(const Mat3d& turn, double scale, const Vec3d& offset) {
    for (const uint32_t seed : {2, 3}) {
      SCOPED_TRACE(seed);
      useRandomScene(seed);
      Frame expected = frame();
      for (float& depth : expected.depth.values) depth *= scale;
      for (float& depth : expected.medianDepth.values) depth *= scale;
      for (size_t i = 0; i < expected.normal.values.size(); i += 3) {
        float* normal = &expected.normal.values[i];
        const Vec3d turned = turn * Vec3d(normal[0], normal[1], normal[2]);
        for (int axis = 0; axis < 3; ++axis) normal[axis] = turned[axis];
      }
      const Mat4d newFromOld = translation(offset) * Mat4d(turn * scale);
      for (Instance& instance : list.instances) instance.worldFromModel = newFromOld * instance.worldFromModel;
      if (list.lighting) {
        for (DirectionalLight& light : list.lighting->directional) light.direction = turn * light.direction;
      }
      camera.position = transformPoint(newFromOld, camera.position);
      camera.worldFromCamera = turn * camera.worldFromCamera;
      expectSameLook(frame(), expected);
    }
  }
};
TERRAZZO_BACKEND_SUITE(Invariance);

TEST_P(Invariance, TurningSceneAndCamera) { expectUnchangedBy(rotation(131, {1, -2, 3}), 1, Vec3d(0)); }

TEST_P(Invariance, ScalingSceneAndCameraUp) { expectUnchangedBy(Mat3d(1), 1000, Vec3d(0)); }

TEST_P(Invariance, ScalingSceneAndCameraDown) { expectUnchangedBy(Mat3d(1), 0.001, Vec3d(0)); }

// Floats are half a unit apart there.
TEST_P(Invariance, MovingSceneAndCameraFarFromTheOrigin) { expectUnchangedBy(Mat3d(1), 1, {5e6, -6e6, 7e6}); }

TEST_P(Invariance, ScalingTheFileInsteadOfTheInstance) {
  Gaussians gaussians = randomGaussians(1, 500, 1);
  Mesh bowl = painted(sphereCap(90, 5, 9), kBlue, 0.5F);
  camera.position = {0, 0.2, -0.8};
  camera.nearPlane.reset();
  add(gaussians);
  add(bowl);
  const FloatImage expected = picture();

  for (Vec3& position : gaussians.positions) position *= 1000;
  for (Vec3& logScale : gaussians.logScales) logScale += std::log(1000.0F);
  for (Vec3& position : bowl.positions) position *= 1000;
  camera.position *= 1000;
  clear();
  add(gaussians);
  add(bowl);
  EXPECT_GT(meanAlpha(expected), 0.3);
  EXPECT_GE(psnr(picture(), expected), 50);
}

TEST_P(Invariance, TwoObjectsLookLikeTheirMergedFile) {
  const Gaussians first = randomGaussians(1, 400, 1);
  const Gaussians second = randomGaussians(2, 400, 1);
  camera = frontCamera(90, 70);
  camera.position.z = -2.5;
  add(first);
  add(second, translation({0.25, 0, 0.1}) * rotation(90, {0, 0, 1}) * scaling(Vec3d(0.5)));
  const FloatImage apart = picture();

  // A quarter turn about z takes (x, y) to (-y, x), and the band -a y + b z - c x to -c y + b z + a x.
  Gaussians merged = first;
  for (size_t i = 0; i < second.size(); ++i) {
    const Vec3 position = second.positions[i];
    const auto sh = second.shOf(i);
    merged.positions.push_back(Vec3(-position.y, position.x, position.z) * 0.5F + Vec3(0.25, 0, 0.1));
    merged.logScales.push_back(second.logScales[i] + std::log(0.5F));
    merged.rotations.push_back(Quat(1, 0, 0, 1) * second.rotations[i]);
    merged.opacityLogits.push_back(second.opacityLogits[i]);
    merged.sh.insert(merged.sh.end(), {sh[0], sh[3], sh[2], -sh[1]});
  }
  clear();
  add(merged);
  EXPECT_GT(meanAlpha(apart), 0.1);
  EXPECT_GE(psnr(picture(), apart), 60);
}

TEST_P(Invariance, AnyNumberOfThreadsGivesTheSameBytes) {
  useRandomScene(4);
  // Enough of both kinds to be shared out among threads, each twice so that every depth is a tie.
  const Gaussians cloud = randomGaussians(1, 6000, 0);
  Gaussians twin = cloud;
  for (Vec3& color : twin.sh) color = -color;
  add(cloud, scaling(Vec3d(0.5)));
  add(twin, scaling(Vec3d(0.5)));
  for (const Vec3& color : {kRed, kGreen}) add(painted(sphereCap(180, 50, 60), color, 0.3F));

  Frame expected;
  withThreads(1, [&] { expected = frame(); });
  for (const int threads : {2, 3, 7}) {
    withThreads(threads, [&] { EXPECT_TRUE(sameBytes(frame(), expected)) << threads << " threads"; });
  }
}

TEST_P(Invariance, ARendererAndAFrameRememberNothing) {
  // Each scene frees its models, so the next may get their addresses. Sizes and layers change as well.
  const auto renderer = backend.newRenderer();
  Frame reused;
  for (const uint32_t seed : {5, 6, 7, 5}) {
    list = {};
    useRandomScene(seed);
    const Layers layers = seed == 6 ? Layers{} : kAllLayers;
    renderer->render(list, camera, layers, reused);
    EXPECT_TRUE(sameBytes(reused, backend.render(list, camera, layers))) << seed;
  }
  list.instances[0].worldFromModel = rotation(40, {1, 1, 0});
  list.instances[1].opacity = 0.5F;
  camera.position *= 2;
  renderer->render(list, camera, kAllLayers, reused);
  EXPECT_TRUE(sameBytes(reused, frame())) << "the same models, moved";
  clear();
  renderer->render(list, camera, kAllLayers, reused);
  EXPECT_TRUE(sameBytes(reused, frame())) << "no models";
}

}  // namespace
}  // namespace terrazzo::test
