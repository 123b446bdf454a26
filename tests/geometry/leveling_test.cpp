// Captures are laid out with Z up and Y north, in metres, and then turned, moved and scaled as COLMAP might leave them.
#include "terrazzo/geometry/leveling.h"

#include <gtest/gtest.h>

#include <numbers>
#include <random>

namespace terrazzo::test {
namespace {

class Levelings : public testing::Test {
 protected:
  static constexpr double kMetersPerUnit = 2.5;

  Vec3d noise(double deviation) {
    std::normal_distribution<double> normal(0, deviation);
    return {normal(random_), normal(random_), normal(random_)};
  }

  // The camera is held about a degree off level.
  void shoot(const Vec3d& eye, const Vec3d& target, const Vec3d& up = {0, 0, 1}) {
    const Vec3d forward = glm::normalize(target - eye);
    const Vec3d right = glm::normalize(glm::cross(forward, up) + glm::cross(forward, noise(0.02)));
    shots_.push_back({inDataset(eye), turn_ * forward, turn_ * glm::cross(right, forward)});
    eyes_.push_back(eye);
  }

  void orbit(double radius, double height, const Vec3d& target, double turns = 1) {
    for (int step = 0; step < 40; ++step) {
      const double angle = turns * step * std::numbers::pi / 20;
      shoot({radius * std::cos(angle), radius * std::sin(angle), height}, target);
    }
  }

  // A square of points, which rises by `slope` along X.
  void addSquare(int count, double half, double height, double slope = 0) {
    std::uniform_real_distribution<double> across(-half, half);
    for (int index = 0; index < count; ++index) {
      const double x = across(random_);
      points_.push_back(inDataset(Vec3d(x, across(random_), height + slope * x) + noise(half / 1000)));
    }
  }

  void addBall(int count, const Vec3d& center, double radius) {
    for (int index = 0; index < count; ++index)
      points_.push_back(inDataset(center + radius * glm::normalize(noise(1))));
  }

  void addFixes(double deviation) {
    for (size_t index = 0; index < shots_.size(); ++index) {
      shots_[index].place = eyes_[index] + noise(deviation) + Vec3d(30, -10, 400);
      shots_[index].hasAltitude = true;
    }
  }

  void flyOver(bool turnsAround) {
    for (int row = 0; row < 7; ++row) {
      for (int column = 0; column < 7; ++column) {
        const Vec3d eye(25 * column - 75, 25 * row - 75, 60);
        shoot(eye, eye + Vec3d(0, 0, -1) + noise(0.01), {0, turnsAround && column % 2 == 1 ? -1 : 1, 0});
      }
    }
  }

  Vec3d inDataset(const Vec3d& point) const { return turn_ * point / kMetersPerUnit + Vec3d(3, -7, 1); }
  double metersBetween(const std::optional<Vec3d>& found, const Vec3d& wanted) const {
    return kMetersPerUnit * glm::distance(found.value(), inDataset(wanted));
  }
  double degreesBetween(const std::optional<Vec3d>& found, const Vec3d& wanted = {0, 0, 1}) const {
    return glm::degrees(std::acos(std::min(1.0, glm::dot(found.value(), turn_ * wanted))));
  }
  Leveling level() const { return findLeveling(shots_, points_); }

  std::mt19937 random_{1};
  Quatd turn_ = glm::angleAxis(2.0, glm::normalize(Vec3d(1, 2, -0.5)));
  std::vector<Shot> shots_;
  std::vector<Vec3d> eyes_;
  std::vector<Vec3d> points_;
};

TEST_F(Levelings, TheFloorIsTheGroundUnderTheSubjectAndNotItsTable) {
  orbit(3, 1.7, {0, 0, 0.9}, 0.4);
  addSquare(1500, 0.6, 0.8);
  addSquare(700, 4, 0);
  addBall(800, {0, 0, 1}, 0.2);
  const Leveling found = level();
  EXPECT_EQ(found.upFrom, Leveling::UpFrom::Ground);
  EXPECT_LT(degreesBetween(found.up), 0.1);
  EXPECT_LT(metersBetween(found.floor, {0, 0, 0}), 0.02);
  EXPECT_FALSE(found.north || found.metersPerUnit);
}

TEST_F(Levelings, ASlopeDoesNotTiltTheScene) {
  orbit(3, 1.7, {0, 0, 0.5});
  addSquare(1500, 4, 0, 0.12);
  const Leveling found = level();
  EXPECT_TRUE(found.isFloorOnGround);
  EXPECT_LT(degreesBetween(found.up), 1);
  EXPECT_LT(metersBetween(found.floor, {0, 0, 0}), 0.02);
}

TEST_F(Levelings, ASubjectWithoutGroundStandsOnItsLowestPoints) {
  orbit(1, 0.3, {0, 0, 0.2});
  orbit(0.6, 1, {0, 0, 0.2});
  addBall(2000, {0, 0, 0.2}, 0.2);
  addBall(80, {0, 0, 0}, 0.7);
  const Leveling found = level();
  EXPECT_FALSE(found.isFloorOnGround);
  EXPECT_LT(degreesBetween(found.up), 1);
  EXPECT_LT(metersBetween(found.floor, {0, 0, 0}), 0.02);
}

TEST_F(Levelings, AFewPicturesOnTheirSideDoNotCount) {
  orbit(3, 1.7, {0, 0, 0});
  for (int step = 0; step < 6; ++step) shoot({3, 0.1 * step, 1}, {0, 0, 1}, {0, 1, 0});
  EXPECT_LT(degreesBetween(level().up), 1);
}

TEST_F(Levelings, TheGroundSaysHowFarCamerasThatFaceOneWayLookDown) {
  for (int step = 0; step < 20; ++step) shoot({0.2 * step - 2, -2, 1.5}, {0.2 * step - 2, 0, 0});
  addSquare(1500, 3, 0);
  EXPECT_LT(degreesBetween(level().up), 0.1);
}

TEST_F(Levelings, ADroneLooksDown) {
  addSquare(2000, 100, 0);
  for (const bool turnsAround : {false, true}) {
    shots_.clear();
    flyOver(turnsAround);
    EXPECT_LT(degreesBetween(level().up), 0.1) << turnsAround;
  }
}

TEST_F(Levelings, TheGpsOfADroneGivesUpOverAHillside) {
  flyOver(false);
  addSquare(2000, 100, 0, 0.15);
  addFixes(1);
  const Leveling found = level();
  EXPECT_EQ(found.upFrom, Leveling::UpFrom::Gps);
  EXPECT_LT(degreesBetween(found.up), 0.5);
}

TEST_F(Levelings, GpsGivesMetersAndNorthDespiteWildFixes) {
  orbit(25, 1.7, {0, 0, 5});
  addFixes(2.5);
  shots_[0].place = shots_[1].place = {900, 300, 0};
  const Leveling found = level();
  EXPECT_NEAR(found.metersPerUnit.value(), kMetersPerUnit, 0.1);
  EXPECT_LT(degreesBetween(found.north, {0, 1, 0}), 3);
  EXPECT_EQ(found.upFrom, Leveling::UpFrom::Cameras);
}

TEST_F(Levelings, GpsAroundASmallSubjectIsLeftOut) {
  orbit(3, 1.7, {0, 0, 1});
  for (const double deviation : {0.0, 3.0, 30.0}) {
    addFixes(deviation);
    EXPECT_FALSE(level().metersPerUnit || level().north) << deviation;
  }
}

}  // namespace
}  // namespace terrazzo::test
