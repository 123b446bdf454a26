#include <gmock/gmock.h>

#include <numbers>
#include "support/matchers.h"
#include "support/proxies.h"
#include "support/shapes.h"
#include "terrazzo/deform/handles.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo::test {
namespace {

Handle handleAround(double y) { return {{.worldFromShape = translation({0, y, 0}) * scaling({1, 0.11, 1})}}; }

std::vector<Vec3> solvedFor(const Mesh& mesh, const std::vector<Handle>& handles) {
  return HandleSolver(*proxyOf(mesh), handles).solve(handles, 0);
}

TEST(Handles, OneHandleMovesAllRigidlyWithLoosePiecesToo) {
  const Mesh mesh = merged(std::vector{damaged(tube(0.2, 10, 8)), transformed(sheet(2), translation({0, 3, 0}))});
  Handle handle = handleAround(-1);
  handle.rotation.value = glm::quat_cast(rotation(180, {1, 0, 0}));
  handle.translation.value = {1, 2, 3};
  const Mat4d matrix = translation({1, 1, 3}) * rotation(180, {1, 0, 0}) * translation({0, 1, 0});
  const std::vector<Vec3> moved = solvedFor(mesh, {handle});
  for (size_t i = 0; i < moved.size(); ++i) ASSERT_LT(gap(moved[i], transformPoint(matrix, mesh.positions[i])), 1e-5);
}

TEST(Handles, ARodWhoseEndIsTurnedBecomesAnArc) {
  const Mesh rod = tube(0.1, 20, 8);
  const double radius = 1.8 / (std::numbers::pi / 2);
  std::vector handles{handleAround(-1), handleAround(1)};
  handles[1].rotation.value = glm::quat_cast(rotation(-90, {0, 0, 1}));
  handles[1].translation.value = Vec3d(radius + 0.1, radius - 0.9, 0) - Vec3d(0, 1, 0);
  const std::vector<Vec3> moved = solvedFor(rod, handles);
  for (size_t i = 0; i < moved.size(); ++i) {
    const Vec3d rest = rod.positions[i];
    const double angle = (rest.y + 0.9) / radius;
    const Vec3d onArc(radius - (radius - rest.x) * std::cos(angle), (radius - rest.x) * std::sin(angle) - 0.9, rest.z);
    ASSERT_LT(gap(moved[i], rest.y < -0.89 ? rest : onArc), rest.y < -0.89 ? 1e-6 : 0.06) << i;
  }
}

// Without the rotations it would shear, and its cross sections would stay level.
TEST(Handles, ARodWhoseEndIsShiftedTurnsInItsMiddle) {
  const Mesh rod = tube(0.1, 20, 8);
  std::vector handles{handleAround(-1), handleAround(1)};
  handles[1].translation.value = {0.8, -0.25, 0};
  const std::vector<Vec3> moved = solvedFor(rod, handles);
  const Vec3d across = moved[10 * 9 + 6] - moved[10 * 9 + 2];
  EXPECT_NEAR(glm::length(across), 0.2, 0.01);
  EXPECT_LT(across.y / across.x, -0.4);
}

TEST(Handles, AnEmptyOneIsNamedWithWhereTheProxyIs) {
  EXPECT_EQ(errorOf([] {
              solvedFor(cube(), {handleAround(1), handleAround(5)});
            }),
            "handles[1] holds no vertex of the proxy, which lies from -1,-1,-1 to 1,1,1");
}

}  // namespace
}  // namespace terrazzo::test
