// The backward pass through the anchors' networks, and where new anchors are put.
#include <gmock/gmock.h>

#include "support/random_anchors.h"
#include "support/shapes.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/model/anchors/decoder.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/train/cpu/anchors/backward.h"
#include "terrazzo/train/cpu/losses/patch_residuals.h"
#include "terrazzo/train/methods/anchors/densification.h"
#include "terrazzo/train/methods/anchors/initialization.h"
#include "terrazzo/train/methods/anchors/proxy_gaps.h"
#include "train/each_target.h"
#include "train/finite_differences.h"
#include "train/gpu_devices.h"

namespace terrazzo::test {
namespace {

namespace anchor = train::anchor;

class AnchorGradients : public testing::TestWithParam<std::tuple<Processor, cpu::Detail>> {
 protected:
  static Processor processor() { return std::get<Processor>(GetParam()); }
  static cpu::Detail detail() { return std::get<cpu::Detail>(GetParam()); }

  void SetUp() override {
    for (Vec3& position : model.positions) position *= 0.7F;
    weights_ = base_ = drawReference(model);
    train::Random random(1, train::Random::kInitialPoints, 0);
    for (FloatImage* layer : {&weights_.color, &weights_.depth, &weights_.surface}) {
      for (size_t i = 0; i < layer->values.size(); ++i) {
        const bool counts = layer == &weights_.color || base_.color.values[i / layer->channels * 4 + 3] > 0.5F;
        layer->values[i] = counts ? 2 * random.unit() - 0.7F : 0;
      }
    }
  }

  double slopeAlong(std::vector<float> Anchors::*values, size_t index) const {
    constexpr float kStep = 1.0F / 1024;
    const auto drawAt = [&](float step) {
      Anchors nudged = model;
      (nudged.*values)[index] += step;
      return drawReference(nudged);
    };
    return weightedChange(drawAt(-kStep), base_, drawAt(kStep), weights_, false) / kStep;
  }

  // The rows and weights of the result hold the gradients with respect to them.
  Anchors byBackwardPass() const { return processor() == Processor::Gpu ? onGpu() : onCpu(); }

  // With no learning rate, a step only leaves the gradients in Adam's moments.
  Anchors onGpu() const {
    const train::Workspace workspace{.extent = 3};
    const auto learner = gpuDescending(weights_)->anchorLearner(workspace);
    const size_t length = model.rowLength();
    learner->edit([&](anchor::Scaffold& scaffold) {
      scaffold = {.model = model,
                  .histories = std::vector<anchor::History>(model.size()),
                  .moments = std::vector<float>(model.size() * anchor::momentCount(length)),
                  .weightMoments = std::vector<float>(anchor::momentCount(model.weights.size()))};
    });
    anchor::Rates still;
    still.row.resize(length);
    still.backdropRow.resize(length);
    still.weights.resize(model.weights.size());
    learner->step(requestFor(weights_, camera_, {}), still);
    const anchor::Scaffold& scaffold = learner->read();
    Anchors slopes = model;
    for (size_t i = 0; i < slopes.rows.size(); ++i)
      slopes.rows[i] = scaffold.moments[i / length * anchor::momentCount(length) + i % length] / train::kMeanRate;
    for (size_t i = 0; i < slopes.weights.size(); ++i) slopes.weights[i] = scaffold.weightMoments[i] / train::kMeanRate;
    return slopes;
  }

  Anchors onCpu() const {
    const PackedAnchors packed(model);
    cpu::DecodedAnchors decoded;
    cpu::DifferentiableRenderer renderer;
    renderer.draw({.packed = &decoded.splats(), .nearPlane = 1e-4, .anchors = &packed, .decoded = &decoded}, {},
                  camera_, detail());
    Anchors slopes = model;
    std::ranges::fill(slopes.rows, 0);
    anchor::AnchorBackward backward;
    backward.run(renderer, decoded, weights_, 0, [&](const anchor::AnchorGradient& own) {
      std::ranges::copy(own.row, slopes.rowOf(own.anchor).begin());
    });
    std::ranges::copy(backward.weightGradients(), slopes.weights.begin());
    return slopes;
  }

  Anchors model = randomAnchors(6, 24, 2);  // more than a batch, even without those of the level that does not show

 private:
  cpu::FrameGradient drawReference(const Anchors& anchors) const {
    const bool surface = detail() == cpu::Detail::Surface;
    return valuesOf(reference_->render(
        {{{.model = share(anchors), .style = {.depthAtCenter = true}}}}, camera_,
        {.color = false, .floatColor = true, .depth = surface, .normal = surface, .spread = surface}));
  }

  std::unique_ptr<Renderer> reference_ = Renderer::create(Backend::Reference);
  Camera camera_ = Camera::lookAt({0.5, -0.4, -3}, {0, 0, 0}, {0.1, -1, 0}, 0.7, 22, 19);
  cpu::FrameGradient base_;
  cpu::FrameGradient weights_;
};

TEST_P(AnchorGradients, MatchFiniteDifferencesOfTheReference) {
  struct Slope {
    std::vector<float> Anchors::*values;
    size_t index;
    double expected;
  };
  std::vector<Slope> slopes;
  withThreads(1, [&] {
    // The strides reach every column of the rows, and every row and column of the weights.
    for (const auto& [values, stride] : {std::pair(&Anchors::rows, 5), std::pair(&Anchors::weights, 17)}) {
      for (size_t i = 0; i < (model.*values).size(); i += stride) slopes.push_back({values, i, slopeAlong(values, i)});
    }
  });
  EXPECT_GT(std::ranges::count_if(slopes, [](const Slope& slope) { return std::abs(slope.expected) > 0.05; }), 150);
  onEachTargetOf(processor(), [&] {
    const Anchors found = byBackwardPass();
    for (const auto& [values, index, expected] : slopes) {
      EXPECT_NEAR((found.*values)[index], expected, 0.005 + 0.01 * std::abs(expected))
          << (values == &Anchors::rows ? "rows" : "weights") << " at " << index;
    }
  });
}

INSTANTIATE_TEST_SUITE_P(, AnchorGradients,
                         testing::Combine(kProcessors, testing::Values(cpu::Detail::Color, cpu::Detail::Surface)),
                         [](const auto& test) {
                           return (std::get<1>(test.param) == cpu::Detail::Color ? "Color_" : "Surface_") +
                                  nameOf(std::get<0>(test.param));
                         });

TEST(ProxySites, AreOnTheProxyBehindPatchesWithOverThreeTimesTheMeanError) {
  const Camera camera = frontCamera(32, 32);
  Photo photo{.color = {32, 32, 4}, .camera = camera};
  std::ranges::fill(photo.color.values, 255);
  FloatImage drawn(32, 32, 4);
  std::ranges::fill(drawn.values, 1);
  // The mean of the sixteen patches is 0.1.
  *drawn.pixel(3, 4) -= 0.33F;
  *drawn.pixel(12, 20) -= 0.27F;
  *drawn.pixel(29, 29) -= 1;  // which misses the proxy
  const Mesh proxy = rectangle({0, 0}, {24, 24}, 4);
  std::vector<anchor::ProxySite> sites;
  const train::PhotoTarget target{&photo};
  anchor::findProxySites(train::worstPatches(drawn, target), target, camera,
                         RayCaster(proxy.positions, proxy.triangles), Vec3d(0), sites);
  ASSERT_EQ(sites.size(), 1U);
  EXPECT_LT(glm::distance(sites[0].position, Vec3d((Vec2d(3.5, 4.5) - camera.principal) / 16.0, 4)), 1e-5);
  EXPECT_NEAR(sites[0].side, 0.5, 1e-5);
}

TEST(ProxyGaps, AreWhereLightPassesOrTheBackdropShowsAndTakeTheColourBesideThem) {
  const Camera camera = frontCamera(32, 32);
  Frame frame{.floatColor = {32, 32, 4}, .depth = {32, 32, 1}};
  const auto paint = [&](const glm::ivec2& corner, int side, float alpha, float depth) {
    for (int i = 0; i < side * side; ++i) {
      const glm::ivec2 pixel = corner + glm::ivec2(i % side, i / side);
      std::ranges::copy(std::array{alpha, 0.0F, 0.0F, alpha}, frame.floatColor.pixel(pixel.x, pixel.y));
      *frame.depth.pixel(pixel.x, pixel.y) = depth;
    }
  };
  paint({0, 0}, 32, 1, 4);
  paint({2, 2}, 2, 0, 0);    // a sixteenth of its patch
  paint({12, 2}, 1, 0, 0);   // too little
  paint({8, 8}, 8, 1, 100);  // the backdrop
  paint({24, 24}, 8, 0, 0);  // beside the proxy
  const Mesh proxy = rectangle({-1, -1}, {25, 25}, 4);
  std::vector<anchor::ProxySite> gaps;
  anchor::findProxyGaps(frame, camera, RayCaster(proxy.positions, proxy.triangles), Vec3d(0), gaps);
  ASSERT_EQ(gaps.size(), 2U);
  EXPECT_LT(glm::distance(gaps[0].position, Vec3d((Vec2d(2.5) - camera.principal) / 16.0, 4)), 1e-5);
  EXPECT_NEAR(gaps[0].error, 1.0 / 16, 1e-5);
  EXPECT_LT(glm::distance(gaps[1].position, Vec3d((Vec2d(12) - camera.principal) / 16.0, 4)), 1e-5);
  EXPECT_LT(glm::distance(gaps[1].color, Vec3d(1, 0, 0)), 1e-5);
}

class AnchorDensification : public testing::Test {
 protected:
  // Twenty anchors that have all shown, each in its own cell of level 1.
  void SetUp() override {
    scaffold.startDecoder(2, round.random);
    scaffold.model.farthest = 100;
    for (int i = 0; i < 20; ++i) {
      scaffold.add({Vec3(i, 0, 0) + 0.5F, Mat3(0.01F), kRed, Vec3(0, 0, 1)}, 1, round.random);
      scaffold.histories.back() = {.distance = 25, .largestArea = 10};
    }
  }

  std::vector<int> levelsNear(const Vec3& place) const {
    std::vector<int> levels;
    for (size_t i = 0; i < scaffold.size(); ++i) {
      if (glm::distance(scaffold.model.positions[i], place) < 0.4F) levels.push_back(scaffold.model.levels[i]);
    }
    return levels;
  }

  anchor::Scaffold scaffold;
  anchor::Round round{.densification = {.target = 100, .steps = 50, .maxIdleSteps = 40},
                      .withAllLevels = true,
                      .proxyCell = 1,
                      .random = train::Random(0, train::Random::kDensification, 0)};
};

TEST_F(AnchorDensification, IdleAnchorsGoAndStrainedSplatsGetFinerOnesAsFarAsTheirLevelsShow) {
  scaffold.histories[0].largestArea = 0;
  scaffold.histories[1].scores[0] = scaffold.histories[2].scores[0] = 1;
  scaffold.histories[2].distance = 60;
  densify(round, scaffold);
  EXPECT_THAT(levelsNear({0.5, 0.5, 0.5}), testing::IsEmpty());
  EXPECT_THAT(levelsNear({1.5, 0.5, 0.5}), testing::UnorderedElementsAre(1, 2));
  EXPECT_THAT(levelsNear({2.5, 0.5, 0.5}), testing::ElementsAre(1));
  EXPECT_EQ(scaffold.size(), 20U);
}

TEST_F(AnchorDensification, ACellOfTheProxyTakesAtMostEight) {
  for (int i = 0; i < 12; ++i) round.sites.push_back({{5.5, 7.5, 0.5}, {0, 0, -1}, kBlue, {0, 0, 0.01}, 0.1, 1.0 + i});
  for (int rounds = 0; rounds < 3; ++rounds) {
    for (anchor::History& history : scaffold.histories) history.largestArea = 10;
    densify(round, scaffold);
  }
  EXPECT_THAT(levelsNear({5.5, 7.5, 0.5}), testing::UnorderedElementsAre(1, 2, 3, 4, 5, 6, 7, 8));
}

TEST_F(AnchorDensification, AGapGetsOneAnchorBehindTheProxyWithinTheBudgetAndKeepsItUnseen) {
  round.budget = 21;
  round.gaps = {{{5.5, 7.5, 0.5}, {0, 0, 1}, kBlue, {0, 0, 1}, 0.1, 0.9},
                {{5.6, 7.5, 0.5}, {0, 0, 1}, kBlue, {0, 0, 1}, 0.1, 0.8},
                {{5.5, 17.5, 0.5}, {0, 0, 1}, kBlue, {0, 0, 1}, 0.1, 0.7}};
  densify(round, scaffold);
  EXPECT_EQ(scaffold.size(), 21U);
  round.gaps.clear();
  densify(round, scaffold);  // none has shown
  ASSERT_EQ(scaffold.size(), 1U);
  EXPECT_EQ(Vec2(scaffold.model.positions[0]), Vec2(5.5, 7.5));
  EXPECT_GT(scaffold.model.positions[0].z, 0.5);
}

TEST_F(AnchorDensification, ThePlaceThatLetsMostLightThroughInAllIsLinedFirst) {
  round.budget = 21;
  round.gaps = {{{5.5, 17.5, 0.5}, {0, 0, 1}, kBlue, {0, 0, 1}, 0.1, 0.9},
                {{5.6, 7.5, 0.5}, {0, 0, 1}, kBlue, {0, 0, 1}, 0.1, 0.4},
                {{5.5, 7.5, 0.5}, {0, 0, 1}, kBlue, {0, 0, 1}, 0.1, 0.6}};
  densify(round, scaffold);
  EXPECT_THAT(levelsNear({5.5, 7.5, 0.8}), testing::SizeIs(1));
  EXPECT_THAT(levelsNear({5.5, 17.5, 0.8}), testing::IsEmpty());
}

TEST(InitialAnchors, LieFlatOnTheProxyAndAreRoundElsewhere) {
  const std::vector<Vec3> corners{{-9, -9, 4}, {9, -9, 4}, {0, 9, 4}};
  const RayCaster proxy(corners, std::vector<Triangle>{{0, 1, 2}});
  const train::Workspace workspace{.extent = 4, .cameras = {frontCamera(32, 32)}};
  anchor::Scaffold scaffold;
  scaffold.startDecoder(5, train::Random(0, train::Random::kShapes, 0));
  anchor::initializeAnchors(std::vector<train::InitialPoint>{{{0, 0, 4}, kRed, 0.1F}, {{0, 0, 3}, kRed, 0.1F}},
                            workspace, &proxy, scaffold);
  ASSERT_EQ(scaffold.size(), 2U);
  for (size_t i = 0; i < 2; ++i) {
    const bool isOnProxy = scaffold.model.positions[i].z == 4;
    const Vec3 scale = glm::exp(scaffold.model.vectorAt(i, Anchors::kLogScale));
    EXPECT_EQ(scale.x, scale.y);
    EXPECT_NEAR(scale.z / scale.x, isOnProxy ? 0.15 : 1, 1e-5);
    EXPECT_EQ(scaffold.model.vectorAt(i, Anchors::kOffsets).z == 0, isOnProxy);
  }
}

TEST_F(AnchorDensification, ANewAnchorHasTheOpacityThatItIsGiven) {
  scaffold.add({.axes = Mat3(1), .color = kRed, .parent = 0, .opacity = 0.7}, 1, round.random);
  const auto opacities = AnchorDecoder(scaffold.model, 20).opacities();
  EXPECT_NEAR((std::atanh(opacities[0]) + std::atanh(opacities[1])) / 2, std::atanh(0.7), 1e-5);
}

}  // namespace
}  // namespace terrazzo::test
