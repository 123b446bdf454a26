#include "terrazzo/train/gpu/gpu_training_device.h"

#include "terrazzo/render/gpu/gpu_device.h"
#include "terrazzo/train/cpu/cpu_device.h"
#include "terrazzo/train/gpu/anchors/gpu_anchor_learner.h"
#include "terrazzo/train/gpu/losses/resident_photos.h"
#include "terrazzo/train/gpu/sh_mesh/gpu_texel_learner.h"
#include "terrazzo/train/gpu/splats/gpu_splat_learner.h"
#include "terrazzo/train/methods/gaussians/columns.h"
#include "terrazzo/train/methods/triangles/columns.h"

namespace terrazzo::train {
namespace {

// The bytes on the device for one primitive.
struct Footprint {
  size_t state;  // which is in one piece
  size_t others;
};

// A splat in view has its record and its sums, and is taken to lie in eight bins. Densification holds a table twice,
// and an excerpt of it.
Footprint footprintOf(const TrainSettings& settings) {
  constexpr size_t kListBytes = 68 + 8 * 17;
  constexpr size_t kSumBytes = sizeof(glm::ivec2);
  constexpr size_t kExcerptBytes = 100;
  if (settings.method == "anchors") {
    const Anchors model{.splatsEach = settings.splatsAnAnchor()};
    const size_t floats = model.rowLength() + anchor::momentCount(model.rowLength());
    return {floats * sizeof(float) + sizeof(anchor::History) + sizeof(gpu::AnchorSlot) + sizeof(Vec3),
            model.splatsEach * (kListBytes + gpu::kGaussianSums * kSumBytes + sizeof(uint32_t))};
  }
  const bool areTriangles = settings.method == "triangles";
  const size_t row =
      splat::columnCount(areTriangles ? size_t{triangle::kSh} : gaussian::kSh, settings.learnedShDegree()) *
      sizeof(float);
  const size_t sums = (areTriangles ? gpu::kTriangleSums : gpu::kGaussianSums) * kSumBytes;
  return {row, row + kExcerptBytes + kListBytes + sums + (areTriangles ? 2 * sizeof(Vec4) : 0)};
}

class GpuTrainingDevice final : public TrainingDevice {
 public:
  GpuTrainingDevice(std::shared_ptr<Device> device, DeviceChoice choice,
                    std::function<std::unique_ptr<GpuLosses>()> makeLosses)
      : device_(std::move(device)), choice_(std::move(choice)), makeLosses_(std::move(makeLosses)) {}

  DeviceReport report() const override { return device_->report(); }

  DeviceChoice choiceForDrawing() const override {
    return {Backend::Auto, choice_.gpu ? choice_.gpu : listGpus().preferred};
  }

  double compileSeconds() const override { return gpuOf(*device_).pipelines().compileSeconds(); }

  // It goes by all of the memory, and not by what is free, so that a run repeats.
  size_t mostPrimitives(const TrainSettings& settings, size_t pixels) const override {
    constexpr size_t kBytesPerPixel = 300;  // the layers, their gradients, and the samples and fragments of meshes
    constexpr size_t kPartForOthers = 8;    // such as the display, and fixed meshes
    const gpu::Gpu& gpu = gpuOf(*device_);
    const size_t all = gpu.memory().limitBytes();
    const size_t taken = all / ResidentPhotos::kPartOfMemory + all / kPartForOthers + kBytesPerPixel * pixels;
    const auto [state, others] = footprintOf(settings);
    return std::min((all - std::min(all / 4 * 3, taken)) / (state + others), gpu.largestBuffer() / 16 * 15 / state);
  }

  std::unique_ptr<GaussianLearner> gaussianLearner(const Workspace& workspace) const override {
    return gpuGaussianLearner(workspace, newRunner());
  }

  std::unique_ptr<TriangleLearner> triangleLearner(const Workspace& workspace) const override {
    return gpuTriangleLearner(workspace, newRunner());
  }

  std::unique_ptr<AnchorLearner> anchorLearner(const Workspace& workspace) const override {
    return gpuAnchorLearner(workspace, newRunner());
  }

  std::unique_ptr<TexelLearner> texelLearner() const override { return gpuTexelLearner(newRunner()); }

  // The survey decides the mesh's faces, which must be the same wherever a run is resumed.
  std::unique_ptr<FaceRasterizer> faceRasterizer() const override { return cpuTrainingDevice()->faceRasterizer(); }

 private:
  std::unique_ptr<StepRunner> newRunner() const {
    return std::make_unique<StepRunner>(device_, makeLosses_ ? makeLosses_() : stepLossesOn(gpuOf(*device_)));
  }

  std::shared_ptr<Device> device_;
  DeviceChoice choice_;
  std::function<std::unique_ptr<GpuLosses>()> makeLosses_;
};

}  // namespace

std::unique_ptr<const TrainingDevice> gpuTrainingDevice(std::shared_ptr<Device> device, DeviceChoice choice,
                                                        std::function<std::unique_ptr<GpuLosses>()> makeLosses) {
  return std::make_unique<GpuTrainingDevice>(std::move(device), std::move(choice), std::move(makeLosses));
}

}  // namespace terrazzo::train
