#include <gmock/gmock.h>

#include "render/backends.h"
#include "support/matchers.h"
#include "support/pixels.h"
#include "support/proxies.h"
#include "support/random_scene.h"
#include "support/textured.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo::test {
namespace {

Camera cameraOnTube() { return Camera::lookAt({1, 1.5, -3}, {0, 0, 0}, {0, 1, 0}, 0.8, 70, 58); }

using ShTextureAgreement = ProcessorTest;
TERRAZZO_PROCESSOR_SUITE(ShTextureAgreement);

TEST_P(ShTextureAgreement, NearAndFarAndAmongSplats) {
  const Mesh shape = damaged(tube(0.8, 3, 9));
  int degree = 0;
  for (const double spacing : {0.9, 0.2, 0.025, 0.008}) {
    DrawList list{
        {{share(randomlyTextured(shape, spacing, 3 - degree++, 1)), rotation(20, {1, 2, 0}) * scaling({1.2, -1, 1})}}};
    expectMatchesReference(GetParam(), list, cameraOnTube());
    if (spacing != 0.2) continue;
    list.instances[0].opacity = 0.7F;
    list.instances.push_back({share(randomGaussians(1, 100, 1))});
    expectMatchesReference(GetParam(), list, cameraOnTube());
  }
}

class ShTextured : public BackendTest {};
TERRAZZO_BACKEND_SUITE(ShTextured);

// One texel is a tenth of the ramp's length, so a seam of a texel would be 0.1 off.
TEST_P(ShTextured, ARampIsSmoothAcrossSplitVertices) {
  Mesh soup;
  for (const Triangle& face : sheet(3).triangles) {
    soup.triangles.push_back(Triangle(0, 1, 2) + static_cast<uint32_t>(soup.positions.size()));
    for (const uint32_t vertex : {face.x, face.y, face.z}) soup.positions.push_back(1.5F * sheet(3).positions[vertex]);
  }
  const auto ramp = [](const Vec3d& point) { return Vec3(0.5 + 0.4 * point.x, 0.5 - 0.4 * point.y, 0.25); };
  add(texturedWith(soup, 0.25, ramp), translation({0, 0, 4}));
  EXPECT_TRUE(everyPixelIs(
      picture(), [&](int x, int y) { return Vec4d(ramp(pointAt(x + 0.5, y + 0.5, 4)), 1); }, 0.045));
}

TEST_P(ShTextured, TheFilterTakesAwayWhatAPixelCannotShow) {
  const auto stripes = [](const Vec3d& point) { return Vec3(0.5 + 0.4 * std::sin(110 * point.x)); };
  Mesh mesh = texturedWith(transformed(sheet(1), translation({0.4, 0, 0}) * scaling(Vec3d(1.6))), 0.016, stripes);
  const auto psnrToGrey = [&] {
    clear();
    add(mesh, translation({0, 0, 4}));
    FloatImage grey = picture();
    for (size_t i = 0; i < grey.values.size(); ++i) grey.values[i] = i % 4 == 3 ? 1 : 0.5F;
    return psnr(picture(), grey);
  };
  const double filtered = psnrToGrey();
  ShTexture plain = *mesh.shTexture;
  plain.ewa = false;
  mesh.shTexture = std::make_shared<const ShTexture>(plain);
  EXPECT_GT(filtered, psnrToGrey() + 8);
}

// The basis function of Z is 0.4886 z.
TEST_P(ShTextured, ItsColorDependsOnTheViewAndTurnsWithIt) {
  const ShTexture texture = ShTexture::blank(layoutOver(sheet(1), 1), 1);
  for (size_t texel = 0; texel < texture.layout->texelCount(); ++texel) texture.setCoefficient(texel, 2, {0.5F, 0, 0});
  for (const double degrees : {0, 60, 180}) {
    clear();
    add(meshOf(std::make_shared<const ShTexture>(texture)), translation({0, 0, 4}) * rotation(degrees, {0, 1, 0}));
    EXPECT_TRUE(pixelIs(picture(), 16, 16, {0.5 + 0.2443 * std::cos(glm::radians(degrees)), 0.5, 0.5, 1})) << degrees;
  }
}

TEST_P(ShTextured, MovingItsVerticesLooksLikeTheMatrix) {
  camera = cameraOnTube();
  const Mesh mesh = randomlyTextured(tube(0.8, 2, 7), 0.2, 3, 2);
  for (const Mat4d& matrix : {rotation(140, {1, 1, 0}) * scaling(Vec3d(1.2)), scaling({-1, 1, 1})}) {
    clear();
    add(mesh, matrix);
    const FloatImage expected = picture();
    list.instances = {{share(transformed(mesh, matrix))}};
    EXPECT_GT(psnr(picture(), expected), 55);
    const auto pose = posed(bound(mesh, cube()), affine(matrix));
    list.instances = {{.model = pose->atRest(), .deformation = pose}};
    EXPECT_GT(psnr(picture(), expected), 50);
  }
}

TEST_P(ShTextured, IsRefusedOnOtherTriangles) {
  Mesh mesh = randomlyTextured(sheet(2), 1, 0, 3);
  mesh.triangles.pop_back();
  add(mesh);
  EXPECT_EQ(errorOf([&] { frame(); }), "an SH texture was made for other triangles");
}

}  // namespace
}  // namespace terrazzo::test
