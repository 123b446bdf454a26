// Drawing against what another renderer has drawn.
#include "render/backends.h"
#include "support/matchers.h"
#include "support/random_scene.h"

namespace terrazzo::test {
namespace {

std::shared_ptr<const FloatImage> depthBufferOf(const Camera& camera, const std::function<double(int, int)>& depthAt) {
  auto image = std::make_shared<FloatImage>(camera.width, camera.height, 1);
  for (int y = 0; y < camera.height; ++y) {
    for (int x = 0; x < camera.width; ++x) *image->pixel(x, y) = static_cast<float>(depthAt(x, y));
  }
  return image;
}

using DepthBuffer = BackendTest;
TERRAZZO_BACKEND_SUITE(DepthBuffer);

TEST_P(DepthBuffer, EachPixelKeepsTheFragmentsInFrontOfIt) {
  add(veil(2, kRed, 0.5F));
  add(painted(wall(4), kGreen, 0.5F));
  add(veil(6, kBlue, 0.5F));
  add(painted(wall(8), kWhite));
  const std::array<double, 9> depths{1, 3, 5, 7, 9, kInfinity, 0, -1, std::nan("")};
  const std::array<Vec4d, 5> colors{Vec4d(0), Vec4d(0.5, 0, 0, 0.5), Vec4d(0.5, 0.25, 0, 0.75),
                                    Vec4d(0.5, 0.25, 0.125, 0.875), Vec4d(0.625, 0.375, 0.25, 1)};
  const std::array<double, 5> meanDepths{0, 2, 2 / 0.75, 2.75 / 0.875, 3.75};
  const auto countAt = [](int x, int y) { return std::min((x + 2 * y) % 9, 4); };
  list.depthBuffer = depthBufferOf(camera, [&](int x, int y) { return depths[(x + 2 * y) % 9]; });
  const Frame result = frame();
  EXPECT_TRUE(everyPixelIs(result.floatColor, [&](int x, int y) { return colors[countAt(x, y)]; }));
  EXPECT_TRUE(everyPixelIs(
      result.depth, [&](int x, int y) { return Vec4d(meanDepths[countAt(x, y)]); }, 0.01));
  EXPECT_EQ(*result.id.pixel(0, 0), 0U);
}

TEST_P(DepthBuffer, AtEqualDepthOnlyOpaqueMeshesAreHidden) {
  add(sheet(4, kRed, 0.5F));
  add(painted(wall(4), kGreen, 0.5F));
  add(painted(wall(4), kBlue));
  list.depthBuffer = depthBufferOf(camera, [](int, int) { return 4; });
  EXPECT_TRUE(everyPixelIs(picture(), Vec4d(0.5, 0.25, 0, 0.75)));
}

TEST_P(DepthBuffer, EqualsTheSameWallAsAMesh) {
  add(randomGaussians(1, 400, 1), translation({0, 0, 4}));
  add(randomTriangleSplats(2, 100, 0), translation({0, 0, 4}));
  add(painted(sphereCap(90, 8, 16), kGreen, 0.4F), translation({0, -0.5, 4}));
  add(painted(sphereCap(60, 8, 16), kRed), translation({0.5, -0.5, 4.2}));
  list.background = kBlue;
  const FloatImage whole = picture();
  list.depthBuffer = depthBufferOf(camera, [](int x, int) { return x < 10 ? 3.5 : x < 23 ? 4 : kInfinity; });
  const FloatImage againstBuffer = picture();
  list.depthBuffer = nullptr;
  add(painted(rectangle({-1, -1}, {10, 34}, 3.5), kBlue));
  add(painted(rectangle({10, -1}, {23, 34}, 4), kBlue));
  const FloatImage againstMesh = picture();
  EXPECT_TRUE(everyPixelIs(againstBuffer, [&](int x, int y) {
    return Vec4d(Vec3d(valueAt(againstMesh, x, y)), valueAt(againstBuffer, x, y).a);
  }));
  EXPECT_LT(psnr(againstBuffer, whole), 25);
}

TEST_P(DepthBuffer, MustFitTheCamera) {
  for (const FloatImage& image : {FloatImage(32, 33, 1), FloatImage(33, 33, 3), FloatImage()}) {
    list.depthBuffer = std::make_shared<FloatImage>(image);
    EXPECT_THROW(frame(), Error);
  }
}

using DepthBufferCulling = ProcessorTest;
TERRAZZO_PROCESSOR_SUITE(DepthBufferCulling);

TEST_P(DepthBufferCulling, DropsWholeGroupsAndChangesNothing) {
  const NamedBackend backend(namesOn(GetParam()).front());
  const Camera camera = frontCamera(70, 45);
  const SharedModel model = share(randomGaussians(3, 1024, 0));
  DrawList list{.depthBuffer = depthBufferOf(camera, [](int x, int y) { return x + y == 30 ? kInfinity : 5 + x % 3; })};
  for (int i = 0; i < 64; ++i) {
    list.instances.push_back({model, translation({i % 8 - 3.5, i / 8 % 4 - 1.5, 6 + i / 4.0}) * scaling(Vec3d(0.3))});
  }
  const Frame culled = backend.render(list, camera);
  EXPECT_GT(culled.counts.groups.hidden, culled.counts.groups.all / 20);
  list.instances.pop_back();  // too little is left to be worth culling; this one was hidden
  const Frame drawn = backend.render(list, camera);
  EXPECT_EQ(drawn.counts.groups.hidden, 0U);
  EXPECT_GT(meanAlpha(drawn.floatColor), 0.005);
  EXPECT_GE(psnr(culled.floatColor, drawn.floatColor), 60);
}

using DepthBufferAgreement = SeededTest;
TERRAZZO_SEEDED_SUITE(DepthBufferAgreement, 4U);

TEST_P(DepthBufferAgreement, WavesThroughARandomScene) {
  RandomScene scene = randomScene(seed());
  if (seed() == 2) scene.camera.lens.radial = {-0.1};
  const double middle = glm::length(scene.camera.position) + 0.3;
  scene.list.depthBuffer = depthBufferOf(scene.camera, [&](int x, int y) {
    return (x / 7 + y / 5) % 4 == 0 ? kInfinity : middle * (1 + 0.3 * std::sin(0.2 * x + 0.13 * y));
  });
  expectMatchesReference(processor(), scene.list, scene.camera);
}

}  // namespace
}  // namespace terrazzo::test
