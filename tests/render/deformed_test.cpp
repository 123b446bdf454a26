#include <gmock/gmock.h>

#include "render/backends.h"
#include "support/matchers.h"
#include "support/pixels.h"
#include "support/proxies.h"
#include "support/random_scene.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo::test {
namespace {

Instance carriedInstance(Model model, const Mesh& proxy, const Field& field, const Mat4d& worldFromModel = Mat4d(1)) {
  const auto pose = posed(bound(std::move(model), proxy), field);
  return {.model = pose->atRest(), .worldFromModel = worldFromModel, .deformation = pose};
}

Camera cameraOnProxy() { return Camera::lookAt({1, 1.5, -4}, {0, 0, 0}, {0, 1, 0}, 0.8, 80, 64); }

using Deformed = ProcessorTest;
TERRAZZO_PROCESSOR_SUITE(Deformed);

TEST_P(Deformed, TheKernelsMatchThePlainTransfer) {
  const Mat4d placed = rotation(30, {1, 1, 0}) * scaling({1, 0.8, -1.1});
  const Mesh proxy = damaged(tube(0.6, 16, 12));
  for (const Field& field : {twisting(2), affine(scaling({-1.5, 1, 0.7})), affine(rotation(180, {1, 0, 0}))}) {
    expectMatchesReference(GetParam(), {{carriedInstance(randomGaussians(1, 300, 3), proxy, field, placed)}},
                           cameraOnProxy());
  }
  expectMatchesReference(GetParam(), {{carriedInstance(randomTriangleSplats(2, 500, 2), proxy, twisting(1))}},
                         cameraOnProxy());
  const PointCloud cloud{randomGaussians(3, 400, 0).positions};
  expectMatchesReference(GetParam(), {{carriedInstance(cloud, proxy, twisting(1))}}, cameraOnProxy());
}

class Carried : public BackendTest {};
TERRAZZO_BACKEND_SUITE(Carried);

TEST_P(Carried, LooksLikeTheMatrixAndIsCulledWhereItIsNow) {
  camera = cameraOnProxy();
  const Mat4d matrix = rotation(180, {0, 1, 0}) * scaling(Vec3d(1.2)) * translation({-30, 0, 0});
  const Gaussians splats = transformed(randomGaussians(4, 300, 2), translation({30, 0, 0}));
  add(splats, matrix);
  const FloatImage expected = picture();
  ASSERT_GT(meanAlpha(expected), 0.1);
  list.instances = {carriedInstance(splats, transformed(sheet(4), translation({30, 0, 0})), affine(matrix))};
  EXPECT_GT(psnr(picture(), expected), 55);
}

TEST_P(Carried, AStretchOpensNoGaps) {
  std::vector<Splat> tiles;
  for (int x = -10; x <= 10; ++x) {
    for (int y = -10; y <= 10; ++y) tiles.push_back({Vec3(x, y, 0) * 0.1F, {0.09F, 0.09F, 0.01F}, kWhite, 0.95F});
  }
  const Field uneven = [](const Vec3d& p) { return Vec3d(p.x * (5 + p.x), 1.5 * p.y, p.z); };
  list.instances = {carriedInstance(gaussiansOf(tiles), sheet(5), uneven, translation({0, 0, 4}))};
  EXPECT_TRUE(everyPixelIs(picture(), Vec4d(1), 0.02));
}

TEST_P(Carried, AFlattenedProxyStillDraws) {
  camera = cameraOnProxy();
  const Gaussians splats = randomGaussians(5, 100, 0);
  add(splats, scaling({1, 0, 1}));
  const double expected = meanAlpha(picture());
  list.instances = {carriedInstance(splats, cube(), affine(scaling({1, 0, 1})))};
  EXPECT_NEAR(meanAlpha(picture()), expected, 0.2 * expected);
}

TEST_P(Carried, ItsShadowMovesWithIt) {
  const auto binding = bound(gaussiansOf({{.position = {0, 0, 0}, .sigma = Vec3(0.2F), .opacity = 1}}), sheet(1));
  add(painted(wall(4), kWhite));
  list.lighting = Lighting{.directional = {{.direction = {1, 0, 1}, .shadow = Shadow{.size = 64}}}};
  list.instances.push_back({binding->model(), translation({-2, 0, 2})});
  const auto renderer = backend.newRenderer();
  const auto middleAfter = [&](const Vec3d& shift) {
    list.instances.back().deformation = posed(binding, affine(translation(shift)));
    return valueAt(renderer->render(list, camera, {.floatColor = true}).floatColor, 16, 16).r;
  };
  EXPECT_LT(middleAfter({0, 0.01, 0}), 0.8);
  EXPECT_GT(middleAfter({0, 3, 0}), 0.99);
}

TEST_P(Carried, ADeformationOfAnotherModelIsRefused) {
  add(Splat{}).deformation = posed(bound(randomGaussians(6, 20, 0), cube()), twisting(1));
  EXPECT_EQ(errorOf([&] { frame(); }), "an instance's deformation was made for another model");
}

}  // namespace
}  // namespace terrazzo::test
