// The gradients that reach the optimizer, against finite differences of the reference renderer.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <numbers>
#include <numeric>
#include <random>

#include "support/random_scene.h"
#include "support/shapes.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/backward/differentiable_renderer.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/train/cpu/splats/update_gaussians.h"
#include "terrazzo/train/cpu/splats/update_triangles.h"
#include "terrazzo/train/methods/triangles/columns.h"
#include "train/each_target.h"
#include "train/finite_differences.h"
#include "train/gpu_devices.h"

namespace terrazzo::test {
namespace {

using namespace train::splat;
using cpu::Detail;

enum class Learned { Gaussians, SoftTriangles, SolidTriangles };

struct GradientCase {
  const char* name;
  Learned learned = Learned::Gaussians;
  int shDegree = 0;
  bool antialiased = false;
  bool withOthers = false;
  Detail detail = Detail::Color;
};

// The gradients of each splat by Direction, with the colour's replaced by those of all its SH, and then a triangle's
// phase. The camera's rotation and translation come last.
using Slopes = std::vector<std::vector<double>>;

// A triangle has a Gaussian's numbers, with log sigma for the third scale, and a phase.
struct Parameters : Gaussians {
  std::vector<float> phases;
};

TriangleSplats trianglesOf(const Parameters& given) {
  TriangleSplats splats{.shDegree = given.shDegree, .opacityLogits = given.opacityLogits, .sh = given.sh};
  for (size_t i = 0; i < given.size(); ++i) {
    const Vec3 scale = glm::exp(given.logScales[i]);
    splats.sigmas.push_back(scale.z);
    for (int corner = 0; corner < 3; ++corner) {
      const double angle = given.phases[i] + corner * 2 * std::numbers::pi / 3;
      splats.positions.push_back(given.positions[i] +
                                 given.rotations[i] * (scale * Vec3(std::cos(angle), std::sin(angle), 0)));
    }
  }
  return splats;
}

// The loss is a weighting of every value of every layer.
class Gradients : public testing::TestWithParam<std::tuple<Processor, GradientCase>> {
 protected:
  static constexpr size_t kCount = 18;  // more than a group

  static Processor processor() { return std::get<Processor>(GetParam()); }
  static const GradientCase& givenCase() { return std::get<GradientCase>(GetParam()); }

  void SetUp() override {
    chooseModel();
    if (givenCase().withOthers) addOthers();
    base_ = drawReference(model_, camera_);
    weights_ = base_;
    for (size_t i = 0; i < weights_.color.values.size(); ++i) {
      // Edges jump from sample to sample, so only a smooth loss has a slope.
      const Vec3 place(i % 4, i / 4 % camera_.width, static_cast<int>(i / 4) / camera_.width);
      weights_.color.values[i] =
          isSolid() ? std::sin(2 * place.x + 0.2F * place.y - 0.25F * place.z) : between() + 0.3F;
    }
    for (FloatImage* layer : {&weights_.depth, &weights_.surface}) {
      for (size_t i = 0; i < layer->values.size(); ++i) {
        layer->values[i] = base_.color.values[i / layer->channels * 4 + 3] > 0.5F ? between() : 0;
      }
    }
  }

  Slopes byDifferences() {
    Slopes slopes(kCount);
    withThreads(1, [&] {
      for (size_t i = 0; i < kCount; ++i) {
        for (int direction = 0; direction < phaseDirection() + (areTriangles() ? 1 : 0); ++direction) {
          slopes[i].push_back(slopeOf([&](float step) { return drawReference(nudged(i, direction, step), camera_); }));
        }
      }
      if (givenCase().withOthers || givenCase().detail == Detail::Surface) return;  // which the motion leaves out
      std::vector<double>& motion = slopes.emplace_back();
      for (int direction = 0; direction < 6; ++direction) {
        motion.push_back(8 *
                         slopeOf([&](float step) { return drawReference(model_, nudgedCamera(direction, step / 8)); }));
      }
    });
    return slopes;
  }

  Slopes byBackwardPass(const Vec2d& pixelShift = Vec2d(0)) const {
    train::LaneTable table = tableOfModel();
    Camera camera = camera_;
    camera.principal += pixelShift;
    const train::PoseGradient pose =
        processor() == Processor::Gpu ? stepOnGpu(camera, table) : stepOnCpu(camera, table);
    Slopes slopes;
    for (size_t i = 0; i < kCount; ++i) slopes.push_back(slopesInAdam(table, i));
    slopes.push_back({pose.rotation.x, pose.rotation.y, pose.rotation.z, pose.translation.x, pose.translation.y,
                      pose.translation.z});
    return slopes;
  }

 private:
  // With no learning rate, a step only leaves the gradients in Adam's moments.
  static constexpr Rates kStill{.minLogScale = -20, .maxLogScale = 20};
  static constexpr train::triangle::UpdateParameters kStillTriangles{
      .rates = kStill, .minLogSigma = -9, .maxLogSigma = 9};

  train::PoseGradient stepOnCpu(const Camera& camera, train::LaneTable& table) const {
    std::vector<uint32_t> order(kCount);
    std::iota(order.begin(), order.end(), 0);
    PackedSplats packed(areTriangles() ? SplatShape::TriangleSplat : SplatShape::Gaussian, order, model_.shDegree,
                        model_.antialiased);
    const auto pack = areTriangles() ? train::triangle::pack : train::gaussian::pack;
    for (size_t group = 0; group < table.groups(); ++group) pack(table, group, packed);
    cpu::DifferentiableRenderer renderer;
    const cpu::LearnedSplats learned{&packed, Vec3d(0), model_.shDegree, 1e-4, isSolid()};
    renderer.draw(learned, fixed_, camera, givenCase().detail);
    const cpu::MotionGradient motion = renderer.backward(weights_, [&](const cpu::SplatGradient& group) {
      if (!areTriangles()) return train::gaussian::update(group, kStill, table, packed);
      train::triangle::update(group, kStillTriangles, table, packed);
    });
    return {motion.rotation, motion.translation};
  }

  train::PoseGradient stepOnGpu(const Camera& camera, train::LaneTable& table) const {
    const train::Workspace workspace{
        .settings = {.shDegree = model_.shDegree, .antialiased = model_.antialiased, .refinePoses = true},
        .fixed = fixed_,
        .extent = 3};
    const auto step = [&](const auto& learner, const auto& rates) {
      const auto exchange = [&](train::LaneTable& own) { std::swap(own, table); };
      const train::Stage stage{.shDegree = model_.shDegree, .hardness = isSolid() ? 1.0 : 0.0};
      learner->edit(exchange);
      const train::StepResult result = learner->step(requestFor(weights_, camera, stage), rates);
      learner->edit(exchange);
      return result.pose;
    };
    const auto device = gpuDescending(weights_);
    return areTriangles() ? step(device->triangleLearner(workspace), kStillTriangles)
                          : step(device->gaussianLearner(workspace), kStill);
  }

  static bool areTriangles() { return givenCase().learned != Learned::Gaussians; }
  static bool isSolid() { return givenCase().learned == Learned::SolidTriangles; }
  int phaseDirection() const { return kColorStep + 3 * static_cast<int>(model_.shCount()); }
  float between() { return static_cast<float>(engine_() % 2001) / 1000 - 1; }

  void chooseModel() {
    model_ = {randomGaussians(5, kCount, givenCase().shDegree), std::vector<float>(kCount)};
    model_.antialiased = givenCase().antialiased;
    const Vec3 usualLogScale = areTriangles() ? Vec3(-0.5, -0.9, 0.4) : Vec3(-1.6, -2, -2.8);
    for (size_t i = 0; i < kCount; ++i) {
      model_.positions[i] *= 0.8F;
      model_.rotations[i] = glm::normalize(model_.rotations[i]);
      model_.logScales[i] = usualLogScale + Vec3{between(), between(), between()} * (areTriangles() ? 0.5F : 1);
      model_.opacityLogits[i] = 2 * between();
      if (areTriangles()) model_.phases[i] = 3 * between();
    }
    if (isSolid()) return;
    model_.opacityLogits[1] = 8;  // its centre is capped
    model_.shOf(2)[0].r = -4;     // its red is clamped
    if (areTriangles()) {
      model_.logScales[4] = {-1.7, -2, 0};  // widened both ways
    } else if (givenCase().detail != Detail::Surface) {
      model_.positions[3] = {2.3F, 0.2F, -0.7F};  // beyond the limits of the projection's slope
      model_.logScales[3] = {0, -0.5F, -0.2F};
    }
  }

  void addOthers() {
    const Mesh slanted = quad({Vec3(-1, -1, -0.6), Vec3(0.3, -0.9, 0.5), Vec3(0.2, 0.8, 0.7), Vec3(-1.1, 0.7, -0.4)});
    fixed_.instances = {{share(painted(slanted, kGreen))},
                        {share(painted(slanted, kBlue, 0.4F)), rotation(110, {0.2, 1, 0.6})}};
    if (areTriangles()) fixed_.instances.push_back({share(randomGaussians(2, 30, 0))});
    if (givenCase().detail == Detail::Color) fixed_.instances.push_back({share(randomTriangleSplats(3, 30, 0))});
  }

  Model modelOf(const Parameters& given) const {
    if (!areTriangles()) return static_cast<const Gaussians&>(given);
    if (!isSolid()) return trianglesOf(given);
    Mesh mesh = meshOf(trianglesOf(given));
    mesh.material.alphaMode = AlphaMode::Opaque;
    return mesh;
  }

  cpu::FrameGradient drawReference(const Parameters& given, const Camera& camera) const {
    DrawList list = fixed_;
    list.instances.push_back({share(modelOf(given))});
    for (Instance& instance : list.instances) instance.style.depthAtCenter = true;
    const bool surface = givenCase().detail == Detail::Surface;
    return valuesOf(reference_->render(list, camera,
                                       {.color = false,
                                        .floatColor = true,
                                        .depth = givenCase().detail != Detail::Color,
                                        .normal = surface,
                                        .spread = surface}));
  }

  Parameters nudged(size_t i, int direction, float step) const {
    Parameters model = model_;
    Vec3 axis(0);
    axis[(direction < kColorStep ? direction : direction - kColorStep) % 3] = 1;
    if (direction < kScaleStep) {
      model.positions[i] += model.rotations[i] * axis * step;
    } else if (direction < kRotationStep) {
      model.logScales[i] += axis * step;
    } else if (direction < kOpacityStep) {
      model.rotations[i] *= glm::angleAxis(step, axis);
    } else if (direction == kOpacityStep) {
      model.opacityLogits[i] += step;
    } else if (direction < phaseDirection()) {
      model.shOf(i)[(direction - kColorStep) / 3] += axis * step;
    } else {
      model.phases[i] += step;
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

  // Solid triangles have nothing but jumps, and take steps of one or two pixels.
  double slopeOf(const std::function<cpu::FrameGradient(float)>& drawAt) const {
    const float step = isSolid() ? 1.0F / 10 : 1.0F / 4096;
    return weightedChange(drawAt(-step), base_, drawAt(step), weights_, isSolid()) / step;
  }

  train::LaneTable tableOfModel() const {
    const size_t firstSh = areTriangles() ? size_t{train::triangle::kSh} : train::gaussian::kSh;
    train::LaneTable table(columnCount(firstSh, model_.shDegree));
    table.resize(kCount);
    for (size_t i = 0; i < kCount; ++i) {
      const Quat& rotation = model_.rotations[i];
      table.setVector(i, kPosition, model_.positions[i]);
      table.setVector(i, kLogScale, model_.logScales[i]);
      table.at(i, kRotation) = rotation.w;
      table.setVector(i, kRotation + 1, {rotation.x, rotation.y, rotation.z});
      table.at(i, kLogit) = model_.opacityLogits[i];
      for (size_t k = 0; k < model_.shCount(); ++k) table.setVector(i, firstSh + 3 * k, model_.shOf(i)[k]);
      if (!areTriangles()) continue;
      table.at(i, train::triangle::kPhase) = std::cos(model_.phases[i]);
      table.at(i, train::triangle::kPhase + 1) = std::sin(model_.phases[i]);
    }
    return table;
  }

  std::vector<double> slopesInAdam(const train::LaneTable& table, size_t row) const {
    const Vec3d sight = Vec3d(model_.positions[row]) - camera_.position;
    const double depth = glm::dot(sight, camera_.worldFromCamera[2]);
    const auto basis = shBasis(glm::normalize(sight));
    const bool shown = table.at(row, kMeanWeight) > 0;
    const auto mean = [&](size_t column) { return shown ? table.at(row, column) / table.at(row, kMeanWeight) : 0; };
    std::vector<double> slopes(kColorStep);
    for (int direction = 0; direction < kColorStep; ++direction) {
      slopes[direction] = mean(kMeans + direction) / (direction < kScaleStep ? depth : 1);
    }
    for (size_t k = 0; k < 3 * model_.shCount(); ++k)
      slopes.push_back(mean(size_t{kMeans} + kColorStep + k % 3) * basis[k / 3]);
    if (areTriangles()) slopes.push_back(mean(train::triangle::kPhaseMean));
    return slopes;
  }

  std::mt19937 engine_{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  std::unique_ptr<Renderer> reference_ = Renderer::create(Backend::Reference);
  Camera camera_ =
      Camera::lookAt({0.5, -0.4, -3}, {0, 0, 0}, {0.1, -1, 0}, 0.7, isSolid() ? 60 : 22, isSolid() ? 32 : 19);
  Parameters model_;
  DrawList fixed_;
  cpu::FrameGradient base_;
  cpu::FrameGradient weights_;
};

TEST_P(Gradients, MatchFiniteDifferencesOfTheReference) {
  const Slopes expected = byDifferences();
  onEachTargetOf(processor(), [&] {
    const Slopes found = byBackwardPass();
    size_t large = 0;
    for (size_t i = 0; i < expected.size(); ++i) {
      for (size_t direction = 0; direction < expected[i].size(); ++direction) {
        const double slope = expected[i][direction];
        const double floor = direction < kScaleStep || i == kCount ? 0.03 : 0.01;
        EXPECT_NEAR(found[i][direction], slope, floor + 0.01 * std::abs(slope))
            << fmt::format("{}, along {}", i, direction);
        large += std::abs(slope) > 10 * floor ? 1 : 0;
      }
    }
    EXPECT_GT(large, 5 * kCount);
  });
}

std::string nameOfCase(const testing::TestParamInfo<Gradients::ParamType>& each) {
  return std::get<GradientCase>(each.param).name + ("_" + nameOf(std::get<Processor>(each.param)));
}

INSTANTIATE_TEST_SUITE_P(
    Gaussians, Gradients,
    testing::Combine(
        kProcessors,
        testing::Values(GradientCase{.name = "WithSh", .shDegree = 3},
                        GradientCase{.name = "Antialiased", .antialiased = true, .detail = Detail::Depth},
                        GradientCase{.name = "AmongOthers", .shDegree = 1, .withOthers = true},
                        GradientCase{.name = "DepthAmongMeshes", .withOthers = true, .detail = Detail::Depth},
                        GradientCase{.name = "SurfaceAmongMeshes", .withOthers = true, .detail = Detail::Surface})),
    nameOfCase);

INSTANTIATE_TEST_SUITE_P(
    Triangles, Gradients,
    testing::Combine(
        kProcessors,
        testing::Values(GradientCase{.name = "WithSh", .learned = Learned::SoftTriangles, .shDegree = 2},
                        GradientCase{.name = "WithDepth", .learned = Learned::SoftTriangles, .detail = Detail::Depth},
                        GradientCase{.name = "AmongOthers", .learned = Learned::SoftTriangles, .withOthers = true},
                        GradientCase{.name = "SurfaceAmongOthers",
                                     .learned = Learned::SoftTriangles,
                                     .withOthers = true,
                                     .detail = Detail::Surface})),
    nameOfCase);

using EdgeGradients = Gradients;

// Both sides count samples, and are noisy. So this takes the mean of slightly shifted views, over all the triangles.
TEST_P(EdgeGradients, FollowFiniteDifferencesOfTheReference) {
  const Slopes expected = byDifferences();
  onEachTargetOf(processor(), [&] {
    std::vector<Slopes> views(25);
    for (int i = 0; i < 25; ++i) views[i] = byBackwardPass(Vec2d(glm::ivec2(i % 5, i / 5) - 2) / 5.0);
    const auto relativeError = [&](std::initializer_list<int> directions) {
      double error = 0;
      double size = 0;
      for (const int direction : directions) {
        for (size_t i = 0; i < kCount; ++i) {
          double found = 0;
          for (const Slopes& view : views) found += view[i][direction] / 25;
          error = std::hypot(error, found - expected[i][direction]);
          size = std::hypot(size, expected[i][direction]);
        }
      }
      return error / size;
    };
    EXPECT_LT(relativeError({kPositionStep, kPositionStep + 1, kPositionStep + 2}), 0.25);
    EXPECT_LT(relativeError({kScaleStep, kScaleStep + 1}), 0.25);
    EXPECT_LT(relativeError({kRotationStep, kRotationStep + 1, kRotationStep + 2, kColorStep + 3}),
              0.25);  // the last is the phase
    EXPECT_LT(relativeError({kColorStep, kColorStep + 1, kColorStep + 2}), 0.05);
  });
}

INSTANTIATE_TEST_SUITE_P(Triangles, EdgeGradients,
                         testing::Combine(kProcessors, testing::Values(GradientCase{
                                                           .name = "Solid", .learned = Learned::SolidTriangles})),
                         nameOfCase);

}  // namespace
}  // namespace terrazzo::test
