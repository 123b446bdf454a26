// The GPU's learners, for tests.
#pragma once

#include "support/processors.h"
#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/train/gpu/gpu_training_device.h"
#include "terrazzo/train/gpu/losses/gpu_losses.h"
#include "terrazzo/train/run/devices.h"

namespace terrazzo::test {

inline std::unique_ptr<const train::TrainingDevice> trainingDeviceOn(Processor processor) {
  if (processor == Processor::Gpu) keepGpuOpen();
  return train::openTrainingDevice({processor == Processor::Gpu ? Backend::Gpu : Backend::Cpu});
}

// A loss that is a weighted sum of every value of every layer.
class WeightedLayers final : public train::GpuLosses {
 public:
  explicit WeightedLayers(cpu::FrameGradient weights) : weights_(std::move(weights)) {
    weights_.depth.values.resize(weights_.color.values.size() / 4);
    weights_.surface.values.resize(weights_.color.values.size());
  }

  gpu::FrameGradient record(gpu::Recorder& recorder, const train::StepRequest& /*request*/) override {
    const auto send = [&](const FloatImage& layer, gpu::Memory& buffer) {
      const auto bytes = std::as_bytes(std::span(layer.values));
      recorder.toDevice(bytes, recorder.room(buffer, bytes.size()));
      return buffer.address;
    };
    return {send(weights_.color, buffers_[0]), send(weights_.depth, buffers_[1]), send(weights_.surface, buffers_[2]),
            1};
  }

  void read(const train::StepRequest& /*request*/, train::StepResult& /*result*/) const override {}
  void releaseWorkingMemory() override {}

 private:
  cpu::FrameGradient weights_;
  std::array<gpu::Memory, 3> buffers_;
};

inline std::unique_ptr<const train::TrainingDevice> gpuDescending(const cpu::FrameGradient& weights) {
  keepGpuOpen();
  const DeviceChoice choice{Backend::Gpu};
  return train::gpuTrainingDevice(openDevice(choice), choice,
                                  [weights] { return std::make_unique<WeightedLayers>(weights); });
}

// Returns a request that draws the layers which `weights` has.
inline train::StepRequest requestFor(const cpu::FrameGradient& weights, const Camera& camera,
                                     const train::Stage& stage) {
  return {camera, stage, train::PhotoTarget{.depthWeight = weights.depth.empty() ? 0.0 : 1.0}};
}

}  // namespace terrazzo::test
