// The gradients that reach the optimizer, against finite differences of the reference renderer.
#include <fmt/core.h>
#include <gtest/gtest.h>

#include <numeric>
#include <random>

#include "support/random_scene.h"
#include "support/shapes.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/differentiable_renderer.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/train/gaussians/columns.h"
#include "terrazzo/train/gaussians/update.h"
#include "train/each_target.h"

namespace terrazzo::test {
namespace {

using namespace train::gaussian;

struct GradientCase {
  const char* name;
  int shDegree = 0;
  bool antialiased = false;
  bool withMeshes = false;
  bool withDepth = false;
};

// Of each Gaussian by Direction, with the colour's replaced by those of all its SH; then the camera's turn and shift.
using Slopes = std::vector<std::vector<double>>;

// The loss is a random weighting of every value of every layer.
class Gradients : public testing::TestWithParam<GradientCase> {
 protected:
  static constexpr size_t kCount = 18;  // more than a group

  void SetUp() override {
    const GradientCase& kind = GetParam();
    model_ = randomGaussians(5, kCount, kind.shDegree);
    model_.antialiased = kind.antialiased;
    for (size_t i = 0; i < kCount; ++i) {
      model_.positions[i] *= 0.8F;
      model_.rotations[i] = glm::normalize(model_.rotations[i]);
      model_.logScales[i] = Vec3{-1.6F + between(), -2 + between(), -2.8F + between()};
      model_.opacityLogits[i] = 2 * between();
    }
    model_.opacityLogits[1] = 8;                // its centre is capped
    model_.shOf(2)[0].r = -4;                   // its red is clamped
    model_.positions[3] = {2.3F, 0.2F, -0.7F};  // beyond the limits of the projection's slope
    model_.logScales[3] = {0, -0.5F, -0.2F};
    if (kind.withMeshes) {
      const Mesh slanted = quad({Vec3(-1, -1, -0.6), Vec3(0.3, -0.9, 0.5), Vec3(0.2, 0.8, 0.7), Vec3(-1.1, 0.7, -0.4)});
      fixed_.instances = {{share(painted(slanted, kGreen))},
                          {share(painted(slanted, kBlue, 0.4F)), rotation(110, {0.2, 1, 0.6})}};
    }
    base_ = drawReference(model_, camera_);
    weights_ = {base_.floatColor, base_.depth};
    for (float& weight : weights_.color.values) weight = between() + 0.3F;
    for (size_t i = 0; i < weights_.depth.values.size(); ++i) {
      weights_.depth.values[i] = base_.floatColor.values[4 * i + 3] > 0.5F ? between() : 0;
    }
  }

  Slopes byDifferences() {
    Slopes slopes;
    for (size_t i = 0; i < kCount; ++i) {
      std::vector<double>& own = slopes.emplace_back();
      for (int direction = 0; direction < kTint + 3 * static_cast<int>(model_.shCount()); ++direction) {
        own.push_back(slopeOf([&](float step) { return drawReference(nudged(i, direction, step), camera_); }));
      }
    }
    if (GetParam().withMeshes) return slopes;  // which would move in the picture too
    std::vector<double>& motion = slopes.emplace_back();
    for (int direction = 0; direction < 6; ++direction) {
      motion.push_back(slopeOf([&](float step) { return drawReference(model_, nudgedCamera(direction, step / 8)); }) *
                       8);
    }
    return slopes;
  }

  Slopes byBackwardPass() const {
    train::LaneTable table = tableOfModel();
    std::vector<uint32_t> order(kCount);
    std::iota(order.begin(), order.end(), 0);
    cpu::PackedSplats packed(order, model_.shDegree, model_.antialiased);
    for (size_t group = 0; group < table.groups(); ++group) pack(table, group, packed);

    cpu::DifferentiableRenderer renderer;
    const cpu::LearnedSplats learned{&packed, Vec3d(0), model_.shDegree, 1e-4};
    renderer.draw(learned, fixed_, camera_, GetParam().withDepth);
    std::vector<cpu::SplatGradient> groups(table.groups());
    const cpu::MotionGradient motion = renderer.backward(weights_, [&](const cpu::SplatGradient& group) {
      groups[group.group] = group;
      update(group, {.minLogScale = -20, .maxLogScale = 20}, table, packed);
    });

    Slopes slopes(kCount);
    for (size_t i = 0; i < kCount; ++i) {
      const cpu::SplatGradient& group = groups[i / cpu::kLanes];
      const size_t lane = i % cpu::kLanes;
      const bool shown = table.at(i, kMeanWeight) > 0;
      const auto mean = [&](int direction) {
        return shown ? table.at(i, kMeans + direction) / table.at(i, kMeanWeight) : 0;
      };
      for (int direction = 0; direction < kTint; ++direction) {
        slopes[i].push_back(shown && direction < kGrow ? mean(direction) / group.depth[lane] : mean(direction));
      }
      for (size_t k = 0; k < 3 * model_.shCount(); ++k)
        slopes[i].push_back(mean(kTint + k % 3) * group.basis[k / 3][lane]);
    }
    slopes.push_back({motion.turn.x, motion.turn.y, motion.turn.z, motion.shift.x, motion.shift.y, motion.shift.z});
    return slopes;
  }

 private:
  float between() { return static_cast<float>(engine_() % 2001) / 1000 - 1; }

  Frame drawReference(const Gaussians& gaussians, const Camera& camera) const {
    DrawList list = fixed_;
    list.instances.push_back({share(gaussians)});
    return reference_->render(list, camera, {.color = false, .floatColor = true, .depth = GetParam().withDepth});
  }

  Gaussians nudged(size_t i, int direction, float step) const {
    Gaussians model = model_;
    Vec3 axis(0);
    axis[(direction < kTint ? direction : direction - kTint) % 3] = 1;
    if (direction < kGrow) {
      model.positions[i] += model.rotations[i] * axis * step;
    } else if (direction < kTurn) {
      model.logScales[i] += axis * step;
    } else if (direction < kFade) {
      model.rotations[i] *= glm::angleAxis(step, axis);
    } else if (direction == kFade) {
      model.opacityLogits[i] += step;
    } else {
      model.shOf(i)[(direction - kTint) / 3] += axis * step;
    }
    return model;
  }

  Camera nudgedCamera(int direction, double step) const {
    Camera camera = camera_;
    Vec3d axis(0);
    axis[direction % 3] = 1;
    if (direction < 3) camera.worldFromCamera *= glm::mat3_cast(glm::angleAxis(-step, axis));
    if (direction >= 3) camera.position -= camera.worldFromCamera * axis * step;
    return camera;
  }

  // A pixel jumps where a splat falls under 1/255 or passes a mesh. So each value takes the smaller of its two sides.
  double slopeOf(const std::function<Frame(float)>& drawAt) const {
    constexpr float kStep = 1.0F / 4096;
    const Frame ahead = drawAt(kStep);
    const Frame behind = drawAt(-kStep);
    const auto sumOver = [&](FloatImage Frame::*layer, const FloatImage& weights) {
      double sum = 0;
      for (size_t i = 0; i < weights.values.size(); ++i) {
        const double forward = (ahead.*layer).values[i] - (base_.*layer).values[i];
        const double backward = (base_.*layer).values[i] - (behind.*layer).values[i];
        const double smaller = std::abs(forward) < std::abs(backward) ? forward : backward;
        sum += weights.values[i] *
               (std::abs(forward - backward) < 2e-6 + 0.05 * std::abs(smaller) ? (forward + backward) / 2 : smaller);
      }
      return sum;
    };
    return (sumOver(&Frame::floatColor, weights_.color) + sumOver(&Frame::depth, weights_.depth)) / kStep;
  }

  train::LaneTable tableOfModel() const {
    train::LaneTable table(columnCount(model_.shDegree));
    table.resize(kCount);
    for (size_t i = 0; i < kCount; ++i) {
      const Quat& rotation = model_.rotations[i];
      table.setVector(i, kPosition, model_.positions[i]);
      table.setVector(i, kLogScale, model_.logScales[i]);
      table.at(i, kRotation) = rotation.w;
      table.setVector(i, kRotation + 1, {rotation.x, rotation.y, rotation.z});
      table.at(i, kLogit) = model_.opacityLogits[i];
      for (size_t k = 0; k < model_.shCount(); ++k) table.setVector(i, kSh + 3 * k, model_.shOf(i)[k]);
    }
    return table;
  }

  std::mt19937 engine_{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  std::unique_ptr<Renderer> reference_ = Renderer::create(Backend::Reference);
  Camera camera_ = Camera::lookAt({0.5, -0.4, -3}, {0, 0, 0}, {0.1, -1, 0}, 0.7, 22, 19);
  Gaussians model_;
  DrawList fixed_;
  Frame base_;
  cpu::FrameGradient weights_;
};

TEST_P(Gradients, MatchFiniteDifferencesOfTheReference) {
  Slopes expected;
  withThreads(1, [&] { expected = byDifferences(); });
  onEachSimdTarget([&] {
    const Slopes found = byBackwardPass();
    size_t large = 0;
    for (size_t i = 0; i < expected.size(); ++i) {
      for (size_t direction = 0; direction < expected[i].size(); ++direction) {
        const double slope = expected[i][direction];
        const double floor = direction < kGrow || i == kCount ? 0.03 : 0.01;
        EXPECT_NEAR(found[i][direction], slope, floor + 0.01 * std::abs(slope))
            << fmt::format("{}, along {}", i, direction);
        large += std::abs(slope) > 10 * floor ? 1 : 0;
      }
    }
    EXPECT_GT(large, 5 * kCount);
  });
}

INSTANTIATE_TEST_SUITE_P(Train, Gradients,
                         testing::Values(GradientCase{.name = "WithSh", .shDegree = 3},
                                         GradientCase{.name = "Antialiased", .antialiased = true, .withDepth = true},
                                         GradientCase{.name = "AmongMeshes", .shDegree = 1, .withMeshes = true},
                                         GradientCase{
                                             .name = "DepthAmongMeshes", .withMeshes = true, .withDepth = true}),
                         [](const auto& each) { return each.param.name; });

}  // namespace
}  // namespace terrazzo::test
