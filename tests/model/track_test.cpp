#include "terrazzo/model/track.h"

#include "support/matchers.h"

namespace terrazzo::test {
namespace {

constexpr double kRounding = 1e-12;
const Quatd kNoTurn(1, 0, 0, 0);

Quatd turn(double degrees, const Vec3d& axis = {0, 0, 1}) { return glm::angleAxis(glm::radians(degrees), axis); }

double degreesAt(const Track<Quatd>& track, double time) {
  const Vec3d x = track.at(time, kNoTurn) * Vec3d(1, 0, 0);
  return glm::degrees(std::atan2(x.y, x.x));
}

void expectValues(const Track<double>& track, const std::vector<std::pair<double, double>>& timesAndValues) {
  for (const auto& [time, value] : timesAndValues) EXPECT_NEAR(track.at(time, -1), value, kRounding) << "at " << time;
}

TEST(Track, WithoutKeysOrWithOne) {
  expectValues({}, {{3, -1}});
  expectValues({{0}, {7}, Interpolation::Cubic, Repeat::Loop}, {{-1, 7}, {0, 7}, {5, 7}});
}

TEST(Track, StepsAndLinesHoldTheirEnds) {
  expectValues({{1, 2, 4}, {0, 4, 2}, Interpolation::Step}, {{0, 0}, {1.9, 0}, {2, 4}, {3.9, 4}, {4, 2}, {9, 2}});
  expectValues({{1, 2, 4}, {0, 4, 2}}, {{0, 0}, {1.25, 1}, {3, 3}, {9, 2}});
}

TEST(Track, ARepeatedTimeIsAJump) { expectValues({{0, 1, 1, 2}, {0, 2, 10, 12}}, {{0.5, 1}, {1, 10}, {1.5, 11}}); }

TEST(Track, Repeats) {
  expectValues({{0, 4}, {0, 8}, Interpolation::Linear, Repeat::Loop}, {{4, 0}, {5, 2}, {-1, 6}, {4e9 + 1, 2}});
  expectValues({{0, 4}, {0, 8}, Interpolation::Linear, Repeat::PingPong}, {{4, 8}, {5, 6}, {8, 0}, {9, 2}, {-1, 2}});
}

TEST(Track, JumpsThatFallOnFramesAreNeverLate) {
  const Track<double> blink{{0, 0.1, 0.2}, {0, 1, 0}, Interpolation::Step, Repeat::Loop};
  const Track<double> saw{{0, 0.2}, {0, 2}, Interpolation::Linear, Repeat::Loop};
  Track<double> baked{.interpolation = Interpolation::Step};
  for (int frame = 0; frame < 300; ++frame) {
    baked.times.push_back(static_cast<float>(frame) / 10);
    baked.values.push_back(frame);
  }
  for (int frame = 0; frame < 300; ++frame) {
    expectValues(blink, {{frame / 10.0, frame % 2}});
    expectValues(saw, {{frame / 10.0, frame % 2}});
    expectValues(baked, {{frame / 10.0, frame}});
  }
}

TEST(Track, GivenTangentsReproduceACubic) {
  const Track<double> cube{{1, 3}, {1, 27}, Interpolation::Cubic, Repeat::Once, {{99, 3}, {27, 99}}};
  expectValues(cube, {{1.5, 3.375}, {2, 8}});
}

// Halfway, a Hermite curve is at the mean plus length * (first slope - second slope) / 8.
TEST(Track, AutomaticTangentsRestAtTheEndsUnlessTheLoopIsClosed) {
  Track<double> wave{{0, 1, 2, 3, 4}, {0, 1, 0, -1, 0}, Interpolation::Cubic};
  expectValues(wave, {{0.5, 0.5}, {1, 1}, {1.5, 0.625}, {3.5, -0.5}});
  wave.repeat = Repeat::Loop;
  expectValues(wave, {{0.5, 0.625}, {3.5, -0.625}});
}

TEST(Track, VectorsKeepDoublePrecision) {
  const Track<Vec3d> track{{0, 2}, {{6378137, 0, 0}, {6378137.002, 4, 0}}};
  EXPECT_LT(gap(track.at(1, {}), {6378137.001, 2, 0}), 1e-8);
}

TEST(Track, RotationsTakeTheShorterWayAtAnEvenRate) {
  EXPECT_NEAR(degreesAt({{0, 3}, {turn(0), turn(150)}}, 1), 50, kRounding);
  EXPECT_NEAR(degreesAt({{0, 3}, {turn(0), turn(270)}}, 1), -30, kRounding);
}

TEST(Track, AClosedCubicSpinIsEven) {
  const Track<Quatd> spin{{0, 1, 2, 3}, {turn(0), turn(120), turn(240), turn(0)}, Interpolation::Cubic, Repeat::Loop};
  EXPECT_NEAR(degreesAt(spin, 0.25), 30, 1e-9);
  EXPECT_NEAR(degreesAt(spin, 2.9), -12, 1e-9);
}

TEST(Track, ACubicRotationHasNoKinkWhereItsAxisChanges) {
  const Track<Quatd> track{{0, 1, 3}, {turn(0), turn(80), turn(100, {1, 0, 0})}, Interpolation::Cubic};
  constexpr double kStep = 1e-6;
  const auto point = [&](double time) { return track.at(time, kNoTurn) * Vec3d(1, 2, 3); };
  const Vec3d arriving = (point(1) - point(1 - kStep)) / kStep;
  EXPECT_GT(glm::length(arriving), 0.1);
  EXPECT_LT(gap(arriving, (point(1 + kStep) - point(1)) / kStep), 1e-3);
}

TEST(Track, RefusesArraysOfDifferentLengths) {
  EXPECT_THAT(errorOf([] { Track<double>{{0, 1}, {5}}.at(0, 0); }), testing::HasSubstr("one value for each time"));
}

}  // namespace
}  // namespace terrazzo::test
