// One step on the GPU, against the same step on the CPU, whose losses other tests hold to their definitions.
#include <set>

#include "support/random_scene.h"
#include "support/shapes.h"
#include "terrazzo/train/methods/gaussians/columns.h"
#include "terrazzo/train/methods/gaussians/densification.h"
#include "terrazzo/train/methods/splats/splat_method.h"
#include "terrazzo/train/methods/triangles/columns.h"
#include "train/gpu_devices.h"

namespace terrazzo::test {
namespace {

class GpuStep : public testing::Test {
 protected:
  using Table = train::LaneTable;

  // The picture spans several tiles of the losses, and ends inside one both ways. Its sides are multiples of 4, since
  // the CPU counts a splat's area in whole blocks of pixels.
  static constexpr int kWidth = 76;
  static constexpr int kHeight = 44;
  static constexpr size_t kRows = 300;

  struct Outcome {
    train::StepResult result;
    Table table;
  };

  // The photograph has alpha, a mask, and holes in its depth.
  void SetUp() override {
    for (int y = 0; y < kHeight; ++y) {
      for (int x = 0; x < kWidth; ++x) {
        for (int channel = 0; channel < 4; ++channel)
          photo.color.pixel(x, y)[channel] = static_cast<uint8_t>(150 + 60 * std::sin(0.3 * x + 0.2 * y * channel));
        *photo.mask.pixel(x, y) = x / 10 == 2 ? 0 : 255;
        *photo.depth.pixel(x, y) = y % 7 == 0 ? 0 : 2.5F + 0.01F * static_cast<float>(x);
      }
    }
  }

  static Table firstTable(size_t firstSh) {
    namespace splat = train::splat;
    const Gaussians model = randomGaussians(3, kRows, 3);
    const bool areTriangles = firstSh == train::triangle::kSh;
    Table table(splat::columnCount(firstSh, 3));
    table.resize(kRows);
    for (size_t row = 0; row < kRows; ++row) {
      const Vec3 spread = model.positions[(row + 1) % kRows];
      table.setVector(row, splat::kPosition, model.positions[row]);
      table.setVector(row, splat::kLogScale, (areTriangles ? Vec3(-1, -1.3, 0) : Vec3(-2.2)) + spread / 2.0F);
      splat::setRotation(table, row, glm::normalize(model.rotations[row]));
      table.at(row, splat::kLogit) = spread.x;
      table.at(row, splat::kBackdrop) = row % 10 == 0 ? 1 : 0;
      table.at(row, splat::kLargestArea) = row % 2 == 0 ? 0 : 30;  // so that only some are exceeded
      if (areTriangles) {
        table.at(row, train::triangle::kPhase) = 1;
        table.at(row, train::triangle::kPeakWeight) = row % 2 == 0 ? 0 : 0.3F;
      }
      for (size_t k = 0; k < model.shCount(); ++k) table.setVector(row, firstSh + 3 * k, model.shOf(row)[k]);
    }
    return table;
  }

  template <class Learner, class Rates>
  static Outcome outcomeOf(Learner& learner, size_t firstSh, const train::StepRequest& request, const Rates& rates) {
    learner.edit([&](Table& table) { table = firstTable(firstSh); });
    Outcome outcome{learner.step(request, rates), Table(0)};
    learner.edit([&](Table& table) { std::swap(table, outcome.table); });
    return outcome;
  }

  Outcome stepGaussians(Processor processor, const train::StepRequest& request) const {
    return outcomeOf(*trainingDeviceOn(processor)->gaussianLearner(workspace), train::gaussian::kSh, request,
                     train::splat::ratesFor(request, workspace));
  }

  Outcome stepTriangles(Processor processor, const train::StepRequest& request) const {
    const train::triangle::UpdateParameters parameters{.rates = train::splat::ratesFor(request, workspace),
                                                       .sigmaRate = 0.003F,
                                                       .minLogSigma = -2,
                                                       .maxLogSigma = 1,
                                                       .opacityGradient = 1e-4F,
                                                       .inverseAreaGradient = 1e-5F,
                                                       .view = 4,
                                                       .pixelArea = 20};
    return outcomeOf(*trainingDeviceOn(processor)->triangleLearner(workspace), train::triangle::kSh, request,
                     parameters);
  }

  // Adam's first step has the full length however small its gradient is, so rounding may turn a few around.
  static void expectSameChanges(const Table& found, const Table& expected, size_t firstSh, size_t leastChangedColumns) {
    const Table before = firstTable(firstSh);
    size_t changedColumns = 0;
    for (size_t column = 0; column < before.columns(); ++column) {
      double change = 0;
      double error = 0;
      const bool isSquare = column >= train::splat::kSquares && column < train::splat::kMeanWeight;
      const auto valueIn = [&](const Table& table, size_t row) {
        return isSquare ? std::sqrt(table.at(row, column)) : table.at(row, column);
      };
      for (size_t row = 0; row < kRows; ++row) {
        change += std::abs(valueIn(expected, row) - valueIn(before, row));
        error += std::abs(valueIn(found, row) - valueIn(expected, row));
      }
      EXPECT_LE(error, 0.04 * change + 1e-7 * std::abs(before.at(1, column)) * kRows) << "column " << column;
      changedColumns += change > 0 ? 1 : 0;
    }
    EXPECT_GE(changedColumns, leastChangedColumns);
  }

  static void expectSameScores(const train::StepResult& found, const train::StepResult& expected) {
    // Rounding turns the sign of L1 around in the odd pixel.
    const auto expectClose = [](const Vec3d& a, const Vec3d& b) {
      EXPECT_LT(glm::distance(a, b), 0.05 * glm::length(b));
    };
    EXPECT_NEAR(found.loss, expected.loss, 2e-4);
    EXPECT_NEAR(found.score.l1, expected.score.l1, 1e-4);
    EXPECT_NEAR(found.score.psnr(), expected.score.psnr(), 0.01);
    EXPECT_NEAR(found.score.ssim, expected.score.ssim, 5e-4);
    EXPECT_EQ(found.score.pixels, (kWidth - 10) * kHeight);
    EXPECT_EQ(found.score.windows, (kWidth - 20) * (kHeight - 10));
    expectClose(found.score.gainGradient, expected.score.gainGradient);
    expectClose(found.pose.rotation, expected.pose.rotation);
    expectClose(found.pose.translation, expected.pose.translation);
  }

  train::StepRequest onPhoto(bool withGeometry) const {
    train::PhotoTarget target{&photo, {1.1F, 0.9F, 1}, {0.2F, 0.9F, 0.5F}};
    if (withGeometry) {
      target.depthWeight = 0.3;
      target.surface = {.distortion = 2, .normal = 0.05};
    }
    return {camera, {.shDegree = 3}, target};
  }

  Photo photo{.color = {kWidth, kHeight, 4}, .mask = {kWidth, kHeight, 1}, .depth = {kWidth, kHeight, 1}};
  Camera camera = Camera::lookAt({0.5, -0.4, -3.5}, {0, 0, 0}, {0.1, -1, 0}, 0.6, kWidth, kHeight);
  train::Workspace workspace{.settings = {.refinePoses = true}, .extent = 3};
};

TEST_F(GpuStep, OfGaussiansIsTheCpusWithEveryLoss) {
  for (const bool withGeometry : {false, true}) {
    SCOPED_TRACE(withGeometry);
    const Outcome expected = stepGaussians(Processor::Cpu, onPhoto(withGeometry));
    const Outcome found = stepGaussians(Processor::Gpu, onPhoto(withGeometry));
    expectSameScores(found.result, expected.result);
    expectSameChanges(found.table, expected.table, train::gaussian::kSh, expected.table.columns() - 2);
  }
}

TEST_F(GpuStep, OfTrianglesIsTheCpusWithEveryLoss) {
  for (const bool withGeometry : {false, true}) {
    SCOPED_TRACE(withGeometry);
    const Outcome expected = stepTriangles(Processor::Cpu, onPhoto(withGeometry));
    const Outcome found = stepTriangles(Processor::Gpu, onPhoto(withGeometry));
    expectSameScores(found.result, expected.result);
    expectSameChanges(found.table, expected.table, train::triangle::kSh, expected.table.columns() - 2);
  }
}

TEST_F(GpuStep, WithoutTheBackdropIsTheCpusWithCoverageAndEstimatedDepths) {
  for (size_t pixel = 0; pixel < photo.mask.values.size() / 3; ++pixel)
    photo.mask.values[pixel] = pixel % kWidth < 50 ? train::kMaskFar : train::kMaskMaybeFar;
  FloatImage estimated(19, 13, 1);
  for (size_t i = 0; i < estimated.values.size(); ++i)
    estimated.values[i] = i % 5 == 0 ? 0 : 2.8F + 0.004F * static_cast<float>(i);
  train::StepRequest request = onPhoto(false);
  request.stage.hidesBackdrop = true;
  auto& target = std::get<train::PhotoTarget>(request.target);
  target.coverageWeight = 0.5F;
  target.depthWeight = 0.3;
  target.estimatedDepth = &estimated;
  for (const size_t firstSh : {size_t{train::gaussian::kSh}, size_t{train::triangle::kSh}}) {
    const auto step = [&](Processor processor) {
      return firstSh == train::gaussian::kSh ? stepGaussians(processor, request) : stepTriangles(processor, request);
    };
    const Outcome expected = step(Processor::Cpu);
    const Outcome found = step(Processor::Gpu);
    EXPECT_NEAR(found.result.loss, expected.result.loss, 2e-4);
    EXPECT_EQ(found.result.score.pixels, expected.result.score.pixels);
    expectSameChanges(found.table, expected.table, firstSh, expected.table.columns() - 2);
    const Table before = firstTable(firstSh);
    for (size_t row = 0; row < kRows; row += 10)
      EXPECT_EQ(found.table.vectorAt(row, firstSh), before.vectorAt(row, firstSh));
  }
}

TEST_F(GpuStep, FindsAndClearsFloatersAsTheCpuDoes) {
  struct Case {
    float freeDepth;
    bool learnsFromFog;
    train::Floaters floaters;
    size_t changedColumns;
  };
  for (const auto& [depth, learnsFromFog, floaters, changedColumns] :
       {Case{1, true, train::Floaters::None, 0}, Case{2.9F, false, train::Floaters::Slight, 30},
        Case{5, true, train::Floaters::Fog, 30}, Case{5, false, train::Floaters::Fog, 0}}) {
    SCOPED_TRACE(depth);
    FloatImage freeDepth(kWidth, kHeight, 1);
    for (size_t i = 0; i < freeDepth.values.size(); i += 3) freeDepth.values[i] = depth;
    const train::StepRequest request{
        camera, {.isFreeSpaceView = true}, train::FreeSpaceTarget{&freeDepth, learnsFromFog}};
    const Outcome found = stepGaussians(Processor::Gpu, request);
    EXPECT_EQ(found.result.floaters, floaters);
    expectSameChanges(found.table, stepGaussians(Processor::Cpu, request).table, train::gaussian::kSh, changedColumns);
  }
}

TEST_F(GpuStep, ReportsTheWorstPatches) {
  workspace.fixed.instances = {{share(painted(rectangle({-99, -99}, {99, 99}, 1), Vec3(0.6F)))}};
  workspace.origin.z = 10;
  camera = frontCamera(kWidth, kHeight);
  std::ranges::fill(photo.color.values, 153);
  for (size_t i = 3; i < photo.color.values.size(); i += 4) photo.color.values[i] = 255;
  *photo.color.pixel(43, 18) = 0;
  *photo.color.pixel(44, 18) = 102;
  *photo.color.pixel(25, 5) = 0;  // it is masked
  const std::vector<train::PatchResidual> patches =
      stepGaussians(Processor::Gpu, {camera, {}, train::PhotoTarget{&photo}, train::Residuals::WorstPatches})
          .result.patches;
  ASSERT_EQ(patches.size(), 1);
  EXPECT_EQ(patches[0].worstPixel, glm::ivec2(43, 18));
  EXPECT_NEAR(patches[0].error, 0.6 + 0.2, 1e-3);
}

TEST_F(GpuStep, DensifiesFromAnExcerptToTheSameBytesAsFromTheWholeTable) {
  const auto densified = [&](void (train::GaussianLearner::*edit)(const std::function<void(Table&)>&)) {
    const auto learner = trainingDeviceOn(Processor::Gpu)->gaussianLearner(workspace);
    learner->edit([](Table& table) { table = firstTable(train::gaussian::kSh); });
    learner->step(onPhoto(false), train::splat::ratesFor(onPhoto(false), workspace));
    ((*learner).*
     edit)([](Table& table) { train::gaussian::densify({.target = 1000, .steps = 1, .opacityDecay = 0.3F}, table); });
    std::vector<float> values;
    learner->edit([&](Table& table) { values.assign(table.runs().front().begin(), table.runs().front().end()); });
    return std::pair(learner->count(), values);
  };
  const auto expected = densified(&train::GaussianLearner::edit);
  EXPECT_NE(expected.first, kRows);
  EXPECT_EQ(densified(&train::GaussianLearner::editShapes), expected);
}

// The lists of a new learner are too short for this frame, so its first step is queued more than once.
TEST_F(GpuStep, ThatOverflowsAListIsTakenOnlyOnce) {
  camera = Camera::lookAt({0, 0, -3.5}, {0, 0, 0}, {0, -1, 0}, 0.05, 640, 480);
  photo = {.color = {640, 480, 4}};
  const auto learner = trainingDeviceOn(Processor::Gpu)->gaussianLearner(workspace);
  learner->edit([](Table& table) {
    table = firstTable(train::gaussian::kSh);
    for (size_t row = 0; row < kRows; ++row) table.setVector(row, train::splat::kLogScale, Vec3(0));
  });
  learner->step(onPhoto(false), train::splat::ratesFor(onPhoto(false), workspace));
  std::set<float> weights;
  for (size_t row = 0; row < kRows; ++row) weights.insert(learner->read().at(row, train::splat::kMeanWeight));
  EXPECT_EQ(weights, (std::set{0.0F, train::kMeanRate}));
}

}  // namespace
}  // namespace terrazzo::test
