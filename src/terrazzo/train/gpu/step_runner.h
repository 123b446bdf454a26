// Queues the training steps of any method on the GPU.
//
// A step is two submissions: the forward pass with the losses, and the backward pass with the optimizer. The host
// queues both, and waits only for the first. So it has the step's scores, and prepares the next step, while the device
// still works. If a list of the forward pass overflows, the device skips the rest, and the host queues the step again.
#pragma once

#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/gpu/backward/backward.h"
#include "terrazzo/render/gpu/upload/resident.h"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/gpu/losses/gpu_losses.h"

namespace terrazzo::train {

// A model in training, as it lies on the device.
class DeviceModel {
 public:
  struct Scene {
    DrawList list;  // its last instance stands in for the model; see planPass()
    std::shared_ptr<const gpu::ResidentModel> model;
    uint32_t features = 0;  // beyond those that the list implies
  };

  virtual ~DeviceModel() = default;

  // The calls of a forward pass come in this order. They all come again if it was incomplete.
  virtual Scene sceneFor(const Stage& stage) = 0;
  // Records what must precede the stages.
  virtual void prepare(gpu::Recorder& recorder) = 0;
  // Records the projection of splats that the resident model has no planes for.
  virtual void project(gpu::Recorder& /*recorder*/, uint32_t /*pyramid*/) {}
  // Records what else the host is to read. It follows the losses without a barrier, and only in a step.
  virtual void measure(gpu::Recorder& /*recorder*/, const StepRequest& /*request*/,
                       const gpu::FrameGradient& /*gradient*/) {}
  // Takes that, once the commands have finished.
  virtual void receive(const StepRequest& /*request*/, StepResult& /*result*/) {}
};

// What the backward pass starts from.
struct ForwardPass {
  gpu::Address entries = 0;
  gpu::FrameGradient gradient{};
  gpu::Address poseSums = 0;
  float extent = 1;

  gpu::SumsData with(const gpu::Recorder& recorder, const gpu::Sums& sums) const {
    return {sums.values, poseSums, recorder.plan.learnedDraw, sums.scale, gradient.unit, extent};
  }
};

class StepRunner {
 public:
  using Backward = std::function<void(gpu::Recorder&, const ForwardPass&)>;

  // `device` must be a GPU's.
  StepRunner(std::shared_ptr<Device> device, std::unique_ptr<GpuLosses> losses);

  gpu::Gpu& gpu() const { return gpu_; }

  // These throw DeviceError. With `poseExtent`, the workspace's extent, a step also gives the gradient of the camera's
  // pose, and for that waits for its backward pass.
  StepResult step(DeviceModel& model, const StepRequest& request, std::optional<double> poseExtent,
                  const Backward& backward);
  const Frame& draw(DeviceModel& model, const Camera& camera, const Stage& stage);
  void waitForAll();

  void releaseWorkingMemory();

 private:
  struct QueuedBackward {
    std::unique_ptr<gpu::Commands> commands;
    gpu::Memory status;  // these two are copied to the host
    gpu::Memory pose;
  };

  std::shared_ptr<const gpu::PassPlan> planFor(DeviceModel& model, const Camera& camera, const Stage& stage,
                                               const Layers& layers);
  gpu::Address recordFrame(DeviceModel& model, gpu::Recorder& recorder);
  ForwardPass recordForward(DeviceModel& model, const StepRequest& request, std::optional<double> poseExtent,
                            gpu::Recorder& recorder);
  void queueBackward(gpu::Recorder& recorder, const ForwardPass& forward, const Backward& backward);
  DeviceTimes times() const;
  void waitFor(QueuedBackward& queued);

  std::shared_ptr<Device> device_;
  gpu::Gpu& gpu_;
  std::unique_ptr<GpuLosses> losses_;
  gpu::Workspace workspace_;
  gpu::Memory poseSums_;
  Frame frame_;
  std::unique_ptr<gpu::Commands> forward_;
  std::array<QueuedBackward, 2> backward_;  // the latest first
};

}  // namespace terrazzo::train
