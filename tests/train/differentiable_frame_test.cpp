#include "terrazzo/train/differentiable_frame.h"

#include <gtest/gtest.h>

#include "support/random_scene.h"
#include "support/shapes.h"
#include "terrazzo/core/error.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/train/run/random.h"
#include "train/finite_differences.h"

namespace terrazzo::test {
namespace {

template <class Value>
std::span<float> floatsIn(std::vector<Value>& values) {
  return {reinterpret_cast<float*>(values.data()), values.size() * sizeof(Value) / sizeof(float)};
}

std::vector<std::span<float>> arraysOf(Gaussians& own) {
  return {floatsIn(own.positions), floatsIn(own.logScales), floatsIn(own.rotations), own.opacityLogits,
          floatsIn(own.sh)};
}

std::vector<std::span<float>> arraysOf(TriangleSplats& own) {
  return {floatsIn(own.positions), own.sigmas, own.opacityLogits, floatsIn(own.sh)};
}

// Over a background and before a wall that fills half of the picture.
template <Splats Kind>
void expectSlopesOfTheReference(Kind splats) {
  constexpr float kStep = 1.0F / 2048;
  const Camera camera = Camera::lookAt({0.5, -0.4, -3}, {0, 0, 0}, {0.1, -1, 0}, 0.7, 20, 18);
  const DrawList fixed{{{share(painted(quad({{{0, -9, 3}, {9, -9, 3}, {9, 9, 3}, {0, 9, 3}}}), kGreen))}},
                       {0.2, 0.5, 0.9}};
  const auto reference = Renderer::create(Backend::Reference);
  const auto draw = [&] {
    DrawList list = fixed;
    list.instances.push_back({.model = share(splats), .style = {.depthAtCenter = true}});
    return valuesOf(reference->render(list, camera, {.color = false, .floatColor = true, .depth = true}));
  };
  const cpu::FrameGradient base = draw();
  cpu::FrameGradient weights = base;
  train::Random random(1, train::Random::kInitialPoints, 0);
  for (float& weight : weights.color.values) weight = 2 * random.unit() - 0.7F;
  for (size_t i = 0; i < weights.depth.values.size(); ++i)
    weights.depth.values[i] = base.color.values[4 * i + 3] > 0.5F ? random.unit() / 4 : 0;

  DifferentiableFrame frame(share(splats), camera, fixed);
  Kind found = std::get<Kind>(frame.gradient(weights.color, weights.depth));
  for (size_t array = 0; array < arraysOf(splats).size(); ++array) {
    double largest = 0;
    for (size_t i = 0; i < arraysOf(splats)[array].size(); ++i) {
      float& value = arraysOf(splats)[array][i];
      const float own = std::exchange(value, value - kStep);
      const cpu::FrameGradient behind = draw();
      value = own + kStep;
      const double expected = weightedChange(behind, base, draw(), weights, false) / kStep;
      value = own;
      EXPECT_NEAR(arraysOf(found)[array][i], expected, 0.02 + 0.02 * std::abs(expected)) << array << " at " << i;
      largest = std::max(largest, std::abs(expected));
    }
    EXPECT_GT(largest, 0.2) << array;
  }
}

TEST(DifferentiableFrames, OfGaussiansMatchFiniteDifferences) {
  Gaussians splats = randomGaussians(5, 6, 1);
  for (size_t i = 0; i < splats.size(); ++i) {
    splats.logScales[i] = Vec3(-1, -1.5, -2);
    splats.opacityLogits[i] = static_cast<float>(i) / 2 - 1;
    splats.rotations[i] *= 1.5F;
  }
  expectSlopesOfTheReference(splats);
}

TEST(DifferentiableFrames, OfTrianglesMatchFiniteDifferences) {
  TriangleSplats splats = randomTriangleSplats(5, 4, 1);
  for (size_t i = 0; i < splats.size(); ++i) {
    const std::array<Vec3, 3> arms{{{0.7, 0, 0.2}, {-0.3, 0.6, 0}, {-0.4, -0.5, -0.1}}};
    for (int k = 0; k < 3; ++k) splats.cornersOf(i)[k] += arms[k];
    splats.sigmas[i] = 1.2F + static_cast<float>(i) / 4;
    splats.opacityLogits[i] = 1;
  }
  expectSlopesOfTheReference(splats);
}

TEST(DifferentiableFrames, RefuseWhatHasNoGradient) {
  EXPECT_THROW(DifferentiableFrame(share(wall(4)), frontCamera()), Error);
  DifferentiableFrame empty(share(Gaussians{}), frontCamera());
  EXPECT_THROW(empty.gradient({33, 33, 3}), Error);
  EXPECT_EQ(std::get<Gaussians>(empty.gradient({33, 33, 4})).size(), 0U);
}

}  // namespace
}  // namespace terrazzo::test
