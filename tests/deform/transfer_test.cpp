#include <gmock/gmock.h>

#include <numbers>
#include "support/matchers.h"
#include "support/proxies.h"
#include "support/random_scene.h"
#include "support/shapes.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo::test {
namespace {

using testing::HasSubstr;

Mat3d covarianceOf(const Gaussians& splats, size_t splat) {
  return splats.axes(splat) * glm::transpose(splats.axes(splat));
}

void expectSameSplats(const Gaussians& actual, const Gaussians& expected, double tolerance) {
  ASSERT_EQ(actual.size(), expected.size());
  for (size_t i = 0; i < actual.size(); ++i) {
    const Mat3d covariance = covarianceOf(expected, i);
    ASSERT_LT(gap(actual.positions[i], expected.positions[i]), tolerance) << i;
    ASSERT_LT(gap(covarianceOf(actual, i), covariance), tolerance * gap(covariance, Mat3d(0))) << i;
    for (size_t k = 0; k < actual.shCount(); ++k)
      ASSERT_LT(gap(actual.shOf(i)[k], expected.shOf(i)[k]), tolerance) << i;
  }
  EXPECT_EQ(actual.opacityLogits, expected.opacityLogits);
}

Gaussians carried(const std::shared_ptr<const Binding>& binding, const Field& field) {
  return std::get<Gaussians>(*posed(binding, field)->deformed());
}

std::vector<Mat4d> similarities() {
  return {translation({1, -2, 3}),
          rotation(180, {1, 0, 0}),
          rotation(180, {0, 0, 1}),
          rotation(179.9, {1, 2, 3}),
          rotation(180, {1, -1, 0}) * scaling(Vec3d(0.3)),
          translation({0.5, 0, 0}) * rotation(70, {3, 1, -2}) * scaling(Vec3d(2.5))};
}

TEST(Transfer, AnUnmovedProxyGivesTheModelItself) {
  const auto binding = bound(randomGaussians(1, 50, 3), tube(0.5, 6, 12));
  EXPECT_EQ(posed(binding, affine(Mat4d(1)))->deformed(), binding->model());
}

TEST(Transfer, RigidMotionsAndUniformScalingsAreExactOnAnyProxy) {
  const Gaussians splats = randomGaussians(2, 40, 3);
  const Mesh triangle{{{0, 0, 0}, {1, 0, 0}, {0, 1, 1}}, {{0, 1, 2}}};
  for (const Mesh& proxy :
       {tube(0.5, 6, 12), sheet(5), cube(), triangle, damaged(tube(0.5, 8, 12)), damaged(sheet(9))}) {
    for (const BindBy by : {BindBy::Corners, BindBy::Center}) {
      const auto binding = bound(splats, proxy, {.by = by});
      for (const Mat4d& matrix : similarities()) {
        expectSameSplats(carried(binding, affine(matrix)), transformed(splats, matrix), 2e-4);
      }
    }
  }
}

TEST(Transfer, StretchesShearsAndMirrorsAreExactOnAProxyWithDepth) {
  const Gaussians splats = randomGaussians(3, 40, 2);
  Mat4d shear(1);
  shear[1].x = 0.8;
  for (const Mesh& proxy : {tube(0.5, 6, 12), cube(), damaged(tube(0.5, 8, 12))}) {
    for (const Mat4d& matrix : {scaling({3, 1, 1}), scaling({1, 0.4, 2}), shear, scaling({-1, 1, 1})}) {
      expectSameSplats(carried(bound(splats, proxy), affine(matrix)), transformed(splats, matrix), 3e-4);
    }
  }
}

TEST(Transfer, AFlatProxyThatIsPulledKeepsTheThickness) {
  const Gaussians splats = randomGaussians(4, 40, 1);
  for (const Mat4d& matrix : {scaling({3, 1, 1}), scaling({1, 0.5, 1})}) {
    expectSameSplats(carried(bound(splats, sheet(4)), affine(matrix)), transformed(splats, matrix), 2e-4);
  }
}

// The slope of the twist at a point takes the splat's long axis, which is Y, to (rate z, 1, -rate x), turned.
TEST(Transfer, TwoFullTurnsFollowTheTwistEverywhere) {
  constexpr double kRate = 2 * std::numbers::pi;
  std::vector<Splat> row;
  for (int i = 0; i <= 200; ++i)
    row.push_back({.position = {0.1F, -0.9F + 0.009F * i, 0.18F}, .sigma = {0.002F, 0.01F, 0.002F}});
  for (const Mesh& proxy : {tube(0.2, 160, 24), damaged(tube(0.2, 160, 24))}) {
    const Gaussians moved = carried(bound(gaussiansOf(row), proxy), twisting(kRate));
    for (size_t i = 0; i < row.size(); ++i) {
      const Vec3d center = twisting(kRate)(row[i].position);
      const Vec3d along = 0.01 * Vec3d(kRate * center.z, 1, -kRate * center.x);
      ASSERT_LT(gap(moved.positions[i], center), 0.004) << i;
      ASSERT_NEAR(std::sqrt(glm::dot(along, covarianceOf(moved, i) * along)) / glm::dot(along, along), 1, 0.15) << i;
    }
  }
}

TEST(Transfer, AMirroredProxyThatIsAlsoBentKeepsItsInsideIn) {
  const Field field = [](const Vec3d& p) { return Vec3d(-p.x - 0.3 * p.y * p.y, p.y, p.z); };
  const Splat inside{.position = {0.3F, 0.1F, 0}, .sigma = Vec3(0.01F)};
  EXPECT_LT(gap(carried(bound(gaussiansOf({inside}), tube(0.5, 20, 24)), field).positions[0], field(inside.position)),
            0.03);
}

TEST(Transfer, ASplatAboveABentSheetStaysAboveIt) {
  const Field roll = [](const Vec3d& p) {
    return Vec3d((1 - p.z) * std::sin(p.x), p.y, 1 - (1 - p.z) * std::cos(p.x));
  };
  const Splat splat{.position = {0.7F, 0.1F, 0.3F}, .sigma = Vec3(0.01F)};
  EXPECT_LT(gap(carried(bound(gaussiansOf({splat}), sheet(40)), roll).positions[0], roll(splat.position)), 0.01);
}

TEST(Transfer, TriangleSplatsAndMeshesFollowToo) {
  const Mat4d matrix = similarities().back();
  const TriangleSplats splats = randomTriangleSplats(5, 30, 2);
  const auto moved = std::get<TriangleSplats>(*posed(bound(splats, cube()), affine(matrix))->deformed());
  const TriangleSplats expected = transformed(splats, matrix);
  for (size_t i = 0; i < expected.positions.size(); ++i)
    ASSERT_LT(gap(moved.positions[i], expected.positions[i]), 1e-4);
  for (size_t i = 0; i < expected.sh.size(); ++i) ASSERT_LT(gap(moved.sh[i], expected.sh[i]), 1e-4);

  const Mesh bowl = sphereCap(90, 4, 8);
  const auto bent = std::get<Mesh>(*posed(bound(bowl, cube()), affine(matrix))->deformed());
  for (size_t i = 0; i < bowl.positions.size(); ++i) {
    ASSERT_LT(gap(bent.positions[i], transformPoint(matrix, bowl.positions[i])), 1e-4);
    ASSERT_LT(gap(bent.normals[i], Mat3d(matrix) * Vec3d(bowl.normals[i]) / 2.5), 1e-4);
  }
}

TEST(Transfer, AProxyPressedFlatOrToAPointGivesFiniteSplats) {
  for (const Vec3d factors : {Vec3d(1, 0, 1), Vec3d(1, 0, 0), Vec3d(0)}) {
    const Gaussians moved = carried(bound(randomGaussians(6, 30, 1), tube(0.5, 6, 12)), affine(scaling(factors)));
    for (size_t i = 0; i < moved.size(); ++i) {
      ASSERT_LT(glm::length(moved.positions[i]), 3);
      ASSERT_LT(gap(covarianceOf(moved, i), Mat3d(0)), 3);
    }
  }
}

TEST(Transfer, RefusesAPoseThatDoesNotFit) {
  const auto binding = bound(randomGaussians(7, 5, 0), cube());
  EXPECT_EQ(errorOf([&] { ProxyPose(binding, std::vector<Vec3>(9)); }),
            "the moved proxy has 9 vertices, but 8 at rest");
  EXPECT_THAT(errorOf([&] { ProxyPose(binding, std::vector(8, Vec3(NAN))); }), HasSubstr("not finite"));
  EXPECT_THAT(errorOf([] { Proxy({{0, 0, 0}, {1, 0, 0}, {2, 0, 0}}, {{0, 1, 2}}); }), HasSubstr("a face with an area"));
}

}  // namespace
}  // namespace terrazzo::test
