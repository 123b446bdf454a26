// Whole runs on the GPU, on a small dataset of a painted cube.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "support/files.h"
#include "support/proxies.h"
#include "support/shapes.h"
#include "support/textured.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/render/gpu/vulkan/loader.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/train/train.h"
#include "train/gpu_devices.h"

namespace terrazzo::test {
namespace {

namespace fs = std::filesystem;

std::string contentOf(const fs::path& file) {
  std::ostringstream content;
  content << std::ifstream(file, std::ios::binary).rdbuf();
  return content.str();
}

class CubeRuns : public testing::Test {
 protected:
  static constexpr int kSide = 32;
  static constexpr int kViews = 24;

  void SetUp() override {
    const auto colorAt = [](const Vec3d& point) { return Vec3(0.5 + 0.4 * glm::sin(2.0 * point + point.x * point.y)); };
    const DrawList list{{{share(texturedWith(cube(), 0.1, colorAt))}}};
    const auto renderer = Renderer::create();
    nlohmann::json frames;
    for (int view = 0; view < kViews; ++view) {
      const double rise = 0.6 + 0.5 * std::sin(1.7 * view);
      const double turn = 0.8 + 0.6 * std::sin(2.4 * view);
      const Vec3d eye = 6.0 * Vec3d(std::cos(turn) * std::cos(rise), std::sin(turn) * std::cos(rise), std::sin(rise));
      const Camera camera = Camera::lookAt(eye, {0, 0, 0}, {0, 0, 1}, 2 * std::atan(0.3), kSide, kSide);
      Frame frame = renderer->render(list, camera, {.depth = true});
      for (size_t i = 0; i < frame.color.values.size(); ++i) {
        const int alpha = frame.color.values[i / 4 * 4 + 3];
        if (i % 4 < 3 && alpha > 0) frame.color.values[i] = std::min(255, frame.color.values[i] * 255 / alpha);
      }
      writeImage(folder_ / fmt::format("{:02}.png", view), frame.color);
      writeImage(folder_ / fmt::format("{:02}.exr", view), frame.depth);
      const Mat3d& axes = camera.worldFromCamera;
      nlohmann::json matrix;
      for (int row = 0; row < 3; ++row) matrix.push_back({axes[0][row], -axes[1][row], -axes[2][row], eye[row]});
      frames.push_back({{"file_path", fmt::format("{:02}.png", view)},
                        {"depth_file_path", fmt::format("{:02}.exr", view)},
                        {"transform_matrix", matrix}});
    }
    folder_.write("transforms.json",
                  nlohmann::json{{"w", kSide}, {"h", kSide}, {"fl_x", kSide / 0.6}, {"frames", frames}}.dump());
    saveModels(cubeFile(), std::array{Instance{share(cube())}});
  }

  fs::path cubeFile() const { return folder_ / "cube.obj"; }
  fs::path checkpointOf(const std::string& run) const { return folder_ / run / "checkpoint.safetensors"; }

  // It resumes the run, if there is one.
  TrainResult train(const std::string& run, const TrainSettings& settings, Backend backend,
                    TrainOptions options = {}) const {
    options.ifExists = TrainOptions::IfExists::Resume;
    options.device.backend = backend;
    return trainModel(folder_ / "transforms.json", folder_ / run, settings, options);
  }

  static TrainOptions stoppingAfter(double steps) {
    return {.watch = [steps](const TrainingState& state) { return state.metrics.back().step < steps; }};
  }

 private:
  TemporaryFolder folder_;
};

struct RunCase {
  const char* name;
  TrainSettings settings;
  double leastPsnr;
  bool hasCube = false;  // as its mesh or its proxy
};

void PrintTo(const RunCase& each, std::ostream* out) { *out << each.name; }

class GpuRuns : public CubeRuns, public testing::WithParamInterface<RunCase> {};

TEST_P(GpuRuns, LearnAsOnTheCpuAndResumeExactlyAndOnEither) {
  constexpr int kSeeds = 3;
  keepGpuOpen();
  TrainSettings settings = GetParam().settings;
  settings.holdout = 3;
  if (GetParam().hasCube && settings.method == "anchors") settings.proxy = cubeFile();
  if (GetParam().hasCube && settings.method == "sh-mesh") settings.meshes = {cubeFile()};
  const int steps = *settings.iterations;

  // Rounding changes what is densified, which moves one short run's score by up to a decibel. So this takes a mean,
  // and allows for its standard error.
  TrainResult onCpu;
  TrainResult whole;
  double lead = 0;
  double meanSquare = 0;
  double lowest = kInfinity;
  for (settings.seed = kSeeds - 1; settings.seed >= 0; --settings.seed) {
    onCpu = train(fmt::format("cpu-{}", settings.seed), settings, Backend::Cpu);
    whole = train(fmt::format("gpu-{}", settings.seed), settings, Backend::Gpu);
    lead += (whole.heldOut.psnr - onCpu.heldOut.psnr) / kSeeds;
    meanSquare += std::pow(whole.heldOut.psnr - onCpu.heldOut.psnr, 2) / kSeeds;
    lowest = std::min({lowest, whole.heldOut.psnr, onCpu.heldOut.psnr});
  }
  settings.seed = 0;
  EXPECT_EQ(whole.device.backend, Backend::Gpu);
  EXPECT_GT(whole.heldOut.psnr, GetParam().leastPsnr);
  const double standardError = std::sqrt(std::max(0.0, meanSquare - lead * lead) / (kSeeds - 1));
  EXPECT_NEAR(lead, 0, std::min(1.0, 0.3 + 3 * standardError));
  RecordProperty("lead_of_the_gpu", std::to_string(lead));

  for (const double share : {0.35, 0.7})
    ASSERT_TRUE(train("resumed", settings, Backend::Gpu, stoppingAfter(share * steps)).stoppedEarly);
  EXPECT_TRUE(contentOf(train("resumed", settings, Backend::Gpu).model) == contentOf(whole.model));
  EXPECT_EQ(contentOf(checkpointOf("resumed").replace_filename("cameras.json")),
            contentOf(checkpointOf("gpu-0").replace_filename("cameras.json")));

  train("moved", settings, Backend::Cpu, stoppingAfter(0.35 * steps));
  train("moved", settings, Backend::Gpu, stoppingAfter(0.7 * steps));
  const TrainResult moved = train("moved", settings, Backend::Cpu);
  EXPECT_EQ(moved.steps, steps);
  EXPECT_GT(moved.heldOut.psnr, lowest - 0.6);
}

INSTANTIATE_TEST_SUITE_P(
    , GpuRuns,
    testing::Values(
        RunCase{"Gaussians", {.iterations = 130, .budget = 1500, .refinePoses = true}, 25},
        RunCase{"Triangles", {.method = "triangles", .iterations = 130, .budget = 1500, .depthWeight = 0.1}, 26},
        RunCase{"OpaqueTriangles", {.method = "triangles", .iterations = 130, .budget = 1500, .opaque = true}, 23},
        RunCase{"Anchors", {.method = "anchors", .iterations = 130, .budget = 1500}, 27, true},
        RunCase{"ShMesh", {.method = "sh-mesh", .iterations = 130, .shDegree = 2}, 35, true}),
    testing::PrintToStringParamName());

TEST(GpuBudget, LeavesRoomForTheStateOfEachSplat) {
  const auto device = trainingDeviceOn(Processor::Gpu);
  const size_t room = device->mostPrimitives({}, 1'000'000);
  const size_t leastBytes = sizeof(float) * (59 + 2 * 13);  // an SH3 splat's parameters and moments
  EXPECT_LT(2 * room * leastBytes, listGpus().gpus.at(*listGpus().preferred).memoryBytes);
  EXPECT_GT(device->mostPrimitives({.shDegree = 0}, 1'000'000), room);
  const TrainSettings endless{.iterations = TrainSettings::kMaxIterations};
  EXPECT_EQ(train::Schedule(endless, 100'000, 1e6, room).stage().budget, room);
}

// The driver reports a lost device from some step on. That closes the GPU, so this has a process of its own.
class LostDevice : public CubeRuns {
 protected:
  static constexpr double kLostAfter = 30;

  void SetUp() override {
    CubeRuns::SetUp();
    listGpus();
    submit_ = gpu::vkQueueSubmit;
  }

  void TearDown() override { gpu::vkQueueSubmit = submit_; }

  // It saves a checkpoint before every step.
  TrainOptions losingTheDevice() {
    const auto watch = [this](const TrainingState& state) {
      if (state.metrics.back().step != kLostAfter || !lastCheckpoint.empty()) return true;
      lastCheckpoint = contentOf(checkpointOf("run"));
      gpu::vkQueueSubmit = [](VkQueue, uint32_t, const VkSubmitInfo*, VkFence) { return VK_ERROR_DEVICE_LOST; };
      return true;
    };
    return {
        .checkpointSeconds = 0, .warn = [this](const std::string& line) { warnings.push_back(line); }, .watch = watch};
  }

  TrainSettings settings{.iterations = 60, .budget = 300};
  std::string lastCheckpoint;
  std::vector<std::string> warnings;

 private:
  PFN_vkQueueSubmit submit_ = nullptr;
};

TEST_F(LostDevice, LeavesTheLastCheckpointGood) {
  EXPECT_THAT([&] { train("run", settings, Backend::Gpu, losingTheDevice()); },
              testing::ThrowsMessage<Error>(testing::HasSubstr("--resume goes on from the last checkpoint")));
  EXPECT_TRUE(contentOf(checkpointOf("run")) == lastCheckpoint);
  EXPECT_NEAR(train("run", settings, Backend::Cpu).heldOut.psnr, train("cpu", settings, Backend::Cpu).heldOut.psnr,
              0.3);
}

TEST_F(LostDevice, GivesWayToTheCpuWithAuto) {
  TrainOptions options = losingTheDevice();
  options.device.gpu = listGpus().preferred;
  std::vector<double> steps;
  options.progress = [&](const ProgressState& state) {
    if (state.expectedSeconds) steps.push_back(static_cast<double>(state.done));
  };
  const TrainResult result = train("run", settings, Backend::Auto, options);
  EXPECT_EQ(result.device.backend, Backend::Cpu);
  EXPECT_EQ(steps.size(), *settings.iterations + 1);  // only the step after the last checkpoint is taken twice
  EXPECT_THAT(warnings, testing::Contains(testing::HasSubstr("using the CPU instead")));
}

}  // namespace
}  // namespace terrazzo::test
