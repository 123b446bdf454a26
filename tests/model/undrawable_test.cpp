#include "terrazzo/model/edit/undrawable.h"

#include "support/matchers.h"
#include "support/random_scene.h"
#include "support/shapes.h"

namespace terrazzo::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

constexpr float kNan = std::numeric_limits<float>::quiet_NaN();

TEST(Undrawable, SplatsAreDroppedByReasonAndTheRestKept) {
  Gaussians before = randomGaussians(1, 10, 1);
  before.positions[0].y = kInfinity;
  before.logScales[1].z = kNan;
  before.opacityLogits[2] = kInfinity;  // fully opaque
  before.rotations[3] = Quat(0, 0, 0, 0);
  before.rotations[4].x = kNan;
  before.logScales[5].x = -kInfinity;  // flat
  before.opacityLogits[6] = kNan;
  before.shOf(7).back().z = kNan;
  before.logScales[8].x = 100;
  Gaussians after = before;
  std::map<std::string, size_t> dropped;
  dropUndrawable(after, dropped);
  EXPECT_THAT(dropped, ElementsAre(Pair(HasSubstr("NaN"), 6), Pair(HasSubstr("zero quaternion"), 1)));
  EXPECT_THAT(after.positions, ElementsAre(before.positions[2], before.positions[5], before.positions[9]));
  EXPECT_EQ(after.logScales[1], before.logScales[5]);
  EXPECT_EQ(after.rotations[1], before.rotations[5]);
  EXPECT_EQ(after.opacityLogits[1], before.opacityLogits[5]);
  EXPECT_EQ(after.sh.back(), before.sh.back());
}

TEST(Undrawable, TrianglesGoWithTheirColors) {
  Mesh mesh{.positions = {{5, 5, 5}, {6, 5, 5}, {5, 6, 5}, {kNan, 0, 0}},
            .triangles = {{0, 1, 3}, {0, 1, 2}},
            .normals = {4, Vec3(kNan)},
            .faceColors = {Vec4(0), Vec4(1)}};
  EXPECT_FALSE(isFinite(mesh));
  std::map<std::string, size_t> dropped;
  dropUndrawable(mesh, dropped);
  EXPECT_TRUE(isFinite(mesh));
  EXPECT_THAT(mesh.triangles, ElementsAre(Triangle(0, 1, 2)));
  EXPECT_THAT(mesh.faceColors, ElementsAre(Vec4(1)));
  EXPECT_EQ(mesh.positions[3], Vec3(5));
  EXPECT_THAT(dropped, ElementsAre(Pair(HasSubstr("NaN"), 1)));
}

TEST(Validate, RefusesArraysThatDisagree) {
  Gaussians gaussians = randomGaussians(1, 2, 1);
  EXPECT_NO_THROW(validate(gaussians));
  gaussians.sh.pop_back();
  EXPECT_THAT(errorOf([&] { validate(gaussians); }), HasSubstr("7 SH coefficients where 8"));

  Mesh mesh = wall(1);
  EXPECT_NO_THROW(validate(mesh));
  mesh.triangles[0].z = 4;
  EXPECT_THAT(errorOf([&] { validate(mesh); }), HasSubstr("vertex 4"));
  mesh.colors.resize(1);
  EXPECT_THAT(errorOf([&] { validate(mesh); }), HasSubstr("1 vertex colours where 4"));
}

}  // namespace
}  // namespace terrazzo::test
