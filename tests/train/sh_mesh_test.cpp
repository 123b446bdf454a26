#include <gmock/gmock.h>

#include <set>
#include "support/matchers.h"
#include "support/proxies.h"
#include "support/shapes.h"
#include "support/textured.h"
#include "terrazzo/model/sh_texture/texel_taps.h"
#include "terrazzo/render/cpu/backward/sh_texture_renderer.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/train/cpu/losses/smooth_l1.h"
#include "terrazzo/train/methods/sh_mesh/spacing.h"
#include "terrazzo/train/methods/sh_mesh/texels.h"
#include "train/each_target.h"
#include "train/gpu_devices.h"

namespace terrazzo::test {
namespace {

using train::LearnedTexels;

// Which texels it checks: each lies in the middle of a face, by an edge or by a corner.
std::vector<uint32_t> texelsOfEachRegion(const TexelLayout& layout) {
  std::vector<uint32_t> texels;
  for (const size_t face : {3, 4}) {
    const TexelGrid& grid = layout.grids()[face];
    for (const int row : {0, grid.rows / 2, grid.rows - 1}) {
      const glm::ivec2 ends = grid.columnsOf(row);
      for (const int column : {ends.x, (ends.x + ends.y) / 2}) texels.push_back(layout.pointAt(face, column, row));
    }
  }
  return texels;
}

// These return the gradients of each texel, by channel and then by coefficient.
std::vector<Vec3Lanes> texelGradientsOnCpu(const Instance& instance, const Camera& camera,
                                           const train::PhotoTarget& target) {
  cpu::ShTextureRenderer renderer;
  FloatImage colorGradient;
  train::smoothL1(renderer.draw(instance, camera).floatColor, *target.photo, target.gain, target.background,
                  colorGradient);
  std::vector<Vec3Lanes> found(std::get<Mesh>(*instance.model).shTexture->layout->texelCount());
  renderer.backward(colorGradient, [&](const cpu::TexelGradients& run) {
    for (const uint32_t texel : run.reached) found[run.firstTexel + texel] = run.valueGradients[texel];
  });
  return found;
}

// The GPU keeps no gradient of a coefficient, so this reads them from a step that is long enough to show in halves.
std::vector<Vec3Lanes> texelGradientsOnGpu(Instance instance, const Camera& camera, const train::PhotoTarget& target) {
  constexpr float kUsualCoverage = 1000;  // more than any texel has, so that all steps are divided by it
  constexpr float kRate = 100;
  const ShTexture before = *std::get<Mesh>(*instance.model).shTexture;
  const LearnedTexels texels(before.layout, before.degree, {});
  std::ranges::copy(before.halves, texels.texture.halves.begin());
  std::ranges::fill(texels.coverage, kUsualCoverage);
  instance.model = share(meshOf(std::make_shared<const ShTexture>(texels.texture)));
  const auto learner = trainingDeviceOn(Processor::Gpu)->texelLearner();
  learner->edit([&](train::TexturedMesh& state) { state = {texels, instance}; });
  learner->step({camera, {}, target}, kRate * kUsualCoverage);
  const ShTexture& after = learner->read().texels.texture;
  std::vector<Vec3Lanes> found(texels.coverage.size());
  for (size_t texel = 0; texel < found.size(); ++texel) {
    for (int k = 0; k < kMaxShCoefficients; ++k) {
      // Each of the four bands takes a quarter of a step, and its basis functions' squares add up to this.
      const double squares = (2 * std::floor(std::sqrt(k)) + 1) / (4 * std::numbers::pi);
      const Vec3 slope =
          (before.coefficient(texel, k) - after.coefficient(texel, k)) * static_cast<float>(4 * squares / kRate);
      for (int channel = 0; channel < 3; ++channel) found[texel][channel][k] = slope[channel];
    }
  }
  return found;
}

using ShMeshGradient = ProcessorTest;

// The differences are of the reference renderer. The gradient is exact for steps of any size, as the loss is a
// parabola.
TEST_P(ShMeshGradient, MatchesFiniteDifferencesInsideOnEdgesAtCornersAndUnderTheFilter) {
  const Camera camera = frontCamera(22, 21);
  Photo photo{.color = ByteImage(22, 21, 4)};
  for (size_t i = 0; i < photo.color.values.size(); ++i) photo.color.values[i] = i % 4 == 3 ? 255 : i * 37 % 256;
  const Vec3 gain(1.1F, 1, 0.9F);
  const auto reference = Renderer::create(Backend::Reference);
  for (const double spacing : {0.2, 0.04}) {
    const Mesh mesh = randomlyTextured(sheet(2), spacing, 3, 1);
    const ShTexture& texture = *mesh.shTexture;
    const Instance instance{share(mesh), translation({0.1, 0, 4}) * rotation(25, {1, 2, 0.5}) * scaling(Vec3d(0.5))};
    FloatImage colorGradient;
    const auto lossOf = [&](const FloatImage& drawn) {
      return 3.0 * 22 * 21 * train::smoothL1(drawn, photo, gain, Vec3(0.3F), colorGradient).mean;
    };
    std::map<std::pair<uint32_t, int>, double> expected;
    for (const uint32_t texel : texelsOfEachRegion(*texture.layout)) {
      const int value = static_cast<int>(texel * 7 % 48);
      uint16_t& stored = texture.halvesOf(texel)[value];
      const uint16_t before = stored;
      const auto lossWith = [&](float changed) {
        stored = halfOf(changed);
        return lossOf(reference->render({{instance}}, camera, {.floatColor = true}).floatColor);
      };
      const float rounded = std::round(floatOfHalf(before) * 64) / 64;
      stored = halfOf(rounded);
      expected[{texel, value}] = (lossWith(rounded + 0.25F) - lossWith(rounded - 0.25F)) / 0.5;
      stored = before;
    }
    onEachTargetOf(GetParam(), [&] {
      const train::PhotoTarget target{&photo, gain, Vec3(0.3F), train::PhotoTerm::SmoothL1};
      const std::vector<Vec3Lanes> found = GetParam() == Processor::Gpu ? texelGradientsOnGpu(instance, camera, target)
                                                                        : texelGradientsOnCpu(instance, camera, target);
      // The GPU takes one direction of view for all the pixels of a texel, and here a pixel is a degree wide.
      const Vec2d tolerance = GetParam() == Processor::Gpu ? Vec2d(4e-5, 0.15) : Vec2d(2e-5, 0.02);
      int telling = 0;
      for (const auto& [place, slope] : expected) {
        EXPECT_NEAR(found[place.first][place.second / 16][place.second % 16], slope,
                    tolerance.x + tolerance.y * std::abs(slope))
            << spacing;
        telling += std::abs(slope) > 2e-4 ? 1 : 0;
      }
      EXPECT_GE(telling, 6);
    });
  }
}

TERRAZZO_PROCESSOR_SUITE(ShMeshGradient);

TEST(SmoothL1, IsHalfTheSquareUpToOneAndStraightBeyond) {
  FloatImage drawn(1, 1, 4);
  drawn.values = {0.5F, 3, 0, 1};
  Photo photo{.color = ByteImage(1, 1, 4)};
  photo.color.values = {0, 0, 0, 255};
  FloatImage gradient;
  EXPECT_NEAR(train::smoothL1(drawn, photo, Vec3(1), Vec3(0), gradient).mean, (0.125 + 2.5) / 3, 1e-6);
  EXPECT_THAT(gradient.values, testing::ElementsAre(0.5, 1, 0, 0));
}

Vec3 rampAt(const Vec3d& point) { return {0.5 + 0.3 * point.x, 0.5 + 0.3 * point.y, 0.5}; }

LearnedTexels learnedRamp(double spacing, const std::function<bool(const Vec3d&)>& isSeen) {
  LearnedTexels texels(layoutOver(sheet(4), spacing), 0, {});
  for (size_t face = 0; face < sheet(4).size(); ++face) {
    texels.texture.layout->forEachTexel(face, [&](uint32_t texel, int column, int row) {
      const Vec3d center = centerOfTexel(*texels.texture.layout, face, column, row);
      if (!isSeen(center)) return;
      texels.texture.setCoefficient(texel, 0, dcFromColor(rampAt(center)));
      texels.coverage[texel] = 1;
    });
  }
  return texels;
}

double worstError(const LearnedTexels& texels, const std::function<Vec3(const Vec3d&)>& expectedAt) {
  double worst = 0;
  const TexelLayout& layout = *texels.texture.layout;
  for (size_t face = 0; face < layout.grids().size(); ++face) {
    layout.forEachTexel(face, [&](uint32_t texel, int column, int row) {
      worst = std::max(worst, gap(colorFromDc(texels.texture.coefficient(texel, 0)),
                                  expectedAt(centerOfTexel(layout, face, column, row))));
    });
  }
  return worst;
}

TEST(LearnedTexels, AreCarriedOverToFinerAndCoarserGrids) {
  const LearnedTexels learned = learnedRamp(0.1, [](const Vec3d&) { return true; });
  for (const double spacing : {0.04, 0.1, 0.25}) {
    const LearnedTexels carried(layoutOver(sheet(4), spacing), 0, {});
    train::carryTexelsOver(learned, carried);
    EXPECT_LT(worstError(carried, rampAt), 0.04) << spacing;
  }
}

TEST(LearnedTexels, ThoseNeverSeenTakeTheColorOfTheirNeighbours) {
  const LearnedTexels texels = learnedRamp(0.1, [](const Vec3d& point) {
    return glm::distance(point, {0.6, 0.6, 0}) > 0.35 && point.x > -0.8;
  });
  ASSERT_GT(worstError(texels, rampAt), 0.3);
  train::fillUnseenTexels(texels);
  EXPECT_LT(worstError(texels, rampAt), 0.2);
}

// Face 0 gains from every finer spacing, and face 1 from none.
class Spacing : public testing::Test {
 protected:
  std::vector<std::vector<int>> columnsByRound() {
    train::SpacingSearch search(surveyed_, workspace_);
    std::vector<std::vector<int>> rounds;
    for (size_t step = 0; step < 100; ++step) {
      const std::vector<TexelGrid> grids = search.grids();
      if (rounds.empty() || rounds.back() != std::vector<int>{grids[0].columns, grids[1].columns}) {
        rounds.push_back({grids[0].columns, grids[1].columns});
      }
      const auto squaredError = [](float red) { return red * red / 3; };
      const std::vector<train::FaceResidual> residuals{
          {0, 1, squaredError(1.0F / static_cast<float>(grids[0].columns))}, {1, 1, squaredError(0.05F)}};
      search.advance(residuals, {.step = step, .progress = static_cast<double>(step) / 100});
    }
    return rounds;
  }

  train::SurveyedMesh surveyed_{.mesh = sheet(1), .footprints = {std::sqrt(8.0) / 40, std::sqrt(8.0) / 40}};
  train::Workspace workspace_{.views = 2};
};

TEST_F(Spacing, AFaceGetsFinerWhileItGainsAndOtherwiseGoesBackAfterOneMoreRound) {
  const std::vector<std::vector<int>> expected{{10, 10}, {14, 14}, {20, 14}, {28, 10}, {40, 10}};
  EXPECT_EQ(columnsByRound(), expected);
}

TEST_F(Spacing, KeepsUnderTheBudget) {
  workspace_.settings.budget = 200;
  EXPECT_THAT(columnsByRound().back(), testing::ElementsAre(20, 10)) << "a grid of n columns has about n n / 4 texels";
  workspace_.settings.budget = 1;
  EXPECT_THAT(errorOf([&] { columnsByRound(); }), testing::HasSubstr("under one for each of the mesh's 2 triangles"));
}

}  // namespace
}  // namespace terrazzo::test
