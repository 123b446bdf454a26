#include <gmock/gmock.h>

#include "support/matchers.h"
#include "support/proxies.h"
#include "support/shapes.h"
#include "terrazzo/deform/physics/simulation.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo::test {
namespace {

class Simulated : public testing::Test {
 protected:
  std::vector<Vec3> at(double time) {
    const auto world = [&](double now) {
      Surroundings then = still_;
      then.driven = mesh_.positions;
      if (change_) change_(now, then);
      return then;
    };
    if (!simulation_) {
      proxy_ = proxyOf(mesh_);
      simulation_ = std::make_unique<Simulation>(*proxy_, physics_, world(0));
    }
    return simulation_->verticesAt(time, world);
  }

  Box boxAt(double time) { return boxAround(at(time)); }

  static Instance tableAt(const Vec3d& center) {
    static const SharedModel kTop = share(sheet(1));
    return {kTop, translation(center) * rotation(90, {1, 0, 0}) * scaling({4, 3, 1})};
  }

  static Region slabAt(double y) { return {.worldFromShape = translation({0, y, 0}) * scaling({2, 0.01, 2})}; }

  Mesh mesh_ = cube();
  Physics physics_{.resolution = 2};
  Surroundings still_;
  std::function<void(double, Surroundings&)> change_;
  std::shared_ptr<const Proxy> proxy_;
  std::unique_ptr<Simulation> simulation_;
};

TEST_F(Simulated, FallsFreelyInTheWorldAndKeepsItsShape) {
  physics_.velocity = {2, 0, 0};
  still_.worldFromProxy = translation({1e6, 0, 0}) * scaling(Vec3d(0.5));
  const std::vector<Vec3> moved = at(0.505);
  const Vec3d fall = Vec3d(2 * 0.505, -9.81 * 0.505 * 0.505 / 2, 0) / 0.5;
  for (size_t i = 0; i < moved.size(); ++i) EXPECT_LT(gap(moved[i], Vec3d(mesh_.positions[i]) + fall), 0.015);
}

// A bar that hangs by its top grows by g L L / 2 E, which is L / (2 stiffness).
TEST_F(Simulated, AHangingBarStretchesAsItsStiffnessSays) {
  mesh_ = transformed(cube(), scaling({0.3, 1, 0.3}));
  physics_ = {.stiffness = 10, .resolution = 10, .damping = 15, .pins = {slabAt(1)}};
  const Box box = boxAt(1);
  EXPECT_NEAR(box.max.y, 1, 0.01);
  EXPECT_NEAR(-1 - box.min.y, 0.9 * 0.9 * 2 / 20, 0.04);
}

TEST_F(Simulated, BouncesAndComesToRestOnTheFloor) {
  physics_.damping = 4;
  still_.floor = {{0, 1, 0}, -2};
  double least = kInfinity;
  for (int frame = 0; frame < 60; ++frame) {
    ASSERT_GT(boxAt(frame / 30.0).min.y, -2.01);
    least = std::min(least, boxAt(frame / 30.0).size().y);
  }
  EXPECT_LT(least, 1.9);
  EXPECT_NEAR(boxAt(3).min.y, -2, 0.02);
  EXPECT_NEAR(boxAt(3).size().y, 2, 0.05);
}

TEST_F(Simulated, DoesNotPassThroughAThinTableAtSpeed) {
  physics_ = {.stiffness = 400, .resolution = 2, .velocity = {0, -25, 0}};
  still_.colliders = {tableAt({0, -3, 0})};
  for (int frame = 0; frame < 20; ++frame) ASSERT_GT(boxAt(frame / 30.0).min.y, -3.05) << frame;
}

TEST_F(Simulated, FallsPastATableThatItMisses) {
  still_.colliders = {tableAt({5.1, -3, 0})};
  EXPECT_LT(gap(boxAt(1.5).center(), {0, -9.81 * 1.5 * 1.5 / 2, 0}), 0.05);
}

TEST_F(Simulated, RidesOnAMovingTable) {
  physics_.damping = 5;
  change_ = [](double time, Surroundings& world) {
    world.colliders = {tableAt({0.5 * time * time, time * time - 1.01, 0})};
  };
  EXPECT_LT(gap(boxAt(1.5).center(), {1.125, 2.25, 0}), 0.1);
}

// It slides v v / (2 friction g).
TEST_F(Simulated, FrictionStopsASlide) {
  mesh_ = transformed(cube(), scaling({1, 0.5, 1}));
  physics_ = {.stiffness = 400, .resolution = 2, .friction = 0.3, .velocity = {3, 0, 0}};
  still_.floor = {{0, 1, 0}, -0.508};
  EXPECT_NEAR(boxAt(1.5).center().x, 9 / (0.6 * 9.81), 0.1);
}

TEST_F(Simulated, LoosePiecesOfASoftBodyStayTogether) {
  mesh_ = merged(
      std::vector{damaged(tube(0.5, 4, 8)), transformed(sheet(1), translation({0, -2, 0}) * scaling(Vec3d(0.2)))});
  mesh_.positions = movedBy(mesh_.positions, [](const Vec3d& point) { return glm::min(point, 1.0); });
  physics_ = {.resolution = 6, .pins = {slabAt(1)}};
  EXPECT_NEAR(boxAt(1).min.y, -2.2, 0.15);
}

TEST_F(Simulated, PinsTurnWithTheProxy) {
  mesh_ = tube(0.4, 6, 8);
  physics_ = {.resolution = 3, .pins = {{.worldFromShape = scaling(Vec3d(2))}}};
  change_ = [](double time, Surroundings& world) {
    world.driven = movedBy(world.driven, affine(rotation(360 * time, {0, 1, 0})));
  };
  const std::vector<Vec3> moved = at(0.5);
  for (size_t i = 0; i < moved.size(); ++i) ASSERT_LT(gap(moved[i], mesh_.positions[i] * Vec3(-1, 1, -1)), 1e-4);
}

TEST_F(Simulated, ClothSwingsDownFromItsPinsAndKeepsItsLength) {
  mesh_ = sheet(6);
  physics_ = {.type = Physics::Type::Cloth, .damping = 3, .pins = {slabAt(1)}};
  still_.gravity = {0, 0, -9.81};
  change_ = [](double time, Surroundings& world) { world.worldFromProxy = translation({std::min(time, 1.0), 0, 0}); };
  const Box box = boxAt(4);
  EXPECT_LT(gap(box.min, {-1, 1, -2}), 0.08);
  EXPECT_LT(gap(box.max, {1, 1, 0}), 0.08);
}

TEST_F(Simulated, ClothDrapesOverABox) {
  mesh_ = transformed(sheet(12), rotation(90, {1, 0, 0}));
  physics_ = {.type = Physics::Type::Cloth, .damping = 3};
  still_.colliders = {{share(cube()), translation({0, -0.6, 0}) * scaling(Vec3d(0.45))}};
  for (const Vec3& vertex : at(1.5))
    ASSERT_GT(std::max({std::abs(vertex.x), std::abs(vertex.y + 0.6F), std::abs(vertex.z)}), 0.45);
  EXPECT_NEAR(at(1.5)[84].y, -0.15 + 0.02, 0.05) << "the top of the box, and the thickness";
  EXPECT_LT(boxAt(1.5).min.y, -0.6);
}

TEST_F(Simulated, AFrameDependsOnItsTimeAlone) {
  physics_.duration = Physics::kMaxDuration;  // so that not every step is kept
  still_.colliders = {tableAt({0.5, -1.5, 0})};
  const std::vector<Vec3> direct = at(0.81);
  simulation_.reset();
  for (const double time : {1.0, 0.3, 0.82, 0.05}) at(time);
  EXPECT_EQ(at(0.81), direct);
  EXPECT_EQ(at(-1), mesh_.positions);
}

}  // namespace
}  // namespace terrazzo::test
