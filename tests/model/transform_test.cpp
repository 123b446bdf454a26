#include "terrazzo/model/edit/transform.h"

#include "support/matchers.h"
#include "support/random_scene.h"
#include "support/shapes.h"

namespace terrazzo::test {
namespace {

Mat3d covariance(const Gaussians& gaussians, size_t splat) {
  return gaussians.axes(splat) * glm::transpose(gaussians.axes(splat));
}

TEST(Transform, CovarianceFollowsAnyAffineMap) {
  const Gaussians before = randomGaussians(1, 50, 0);
  Mat4d shear(1);
  shear[1][0] = 2;
  const Mat4d turn = translation({1, 2, 3}) * rotation(50, {1, 1, 2});
  for (const Mat4d& matrix : {turn, turn * scaling(Vec3d(3)), turn * scaling({-2, 2, 2}), turn * scaling({1, -5, 0.1}),
                              shear, scaling({1, 0, 1})}) {
    const Gaussians after = transformed(before, matrix);
    for (size_t splat = 0; splat < before.size(); ++splat) {
      const Mat3d expected = Mat3d(matrix) * covariance(before, splat) * glm::transpose(Mat3d(matrix));
      EXPECT_LT(gap(covariance(after, splat), expected), 1e-5 * gap(expected, Mat3d(0)));
      EXPECT_LT(gap(after.positions[splat], Vec3d(matrix * Vec4d(before.positions[splat], 1))), 1e-5);
    }
  }
}

TEST(Transform, AMirrorInXNegatesTheShThatAreOddInX) {
  const Gaussians before = randomGaussians(2, 1, 3);
  const Gaussians after = transformed(before, scaling({-2, 3, 1}));
  const std::array<float, 16> signs{1, 1, 1, -1, -1, 1, 1, -1, 1, 1, -1, 1, 1, -1, 1, -1};
  for (size_t i = 0; i < signs.size(); ++i) EXPECT_LT(gap(after.sh[i], before.sh[i] * signs[i]), 1e-6) << i;
}

TEST(Transform, ATranslationChangesOnlyPositions) {
  const Gaussians before = randomGaussians(3, 10, 2);
  const Gaussians after = transformed(before, translation({1, 0, 0}));
  EXPECT_NE(after.positions, before.positions);
  EXPECT_EQ(after.logScales, before.logScales);
  EXPECT_EQ(after.rotations, before.rotations);
  EXPECT_EQ(after.sh, before.sh);
}

TEST(Transform, FlatSplatsStayFlat) {
  const Gaussians flat = gaussiansOf({{.sigma = {1, 2, 0}, .rotation = Quat(1, 2, 3, 4)}});
  const Vec3 scales = transformed(flat, scaling({1, 2, 3})).logScales[0];
  EXPECT_EQ(std::min({scales.x, scales.y, scales.z}), -kInfinity);
}

TEST(Transform, AMirroredMeshKeepsItsFront) {
  const Mesh mesh{.positions = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, .triangles = {{0, 1, 2}}, .normals = {3, {0, 0, 1}}};
  const Mesh mirrored = transformed(mesh, scaling({2, 2, -2}));
  EXPECT_EQ(mirrored.positions[1], Vec3(2, 0, 0));
  EXPECT_EQ(mirrored.normals[0], Vec3(0, 0, -1));
  EXPECT_EQ(mirrored.triangles[0], Triangle(0, 2, 1));
}

}  // namespace
}  // namespace terrazzo::test
