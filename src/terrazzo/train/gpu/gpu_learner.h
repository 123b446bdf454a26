// What the GPU's learners share. The state lives on the device, and the host's copy is brought up to date only when it
// is asked for.
#pragma once

#include "terrazzo/train/gpu/step_runner.h"
#include "terrazzo/train/methods/learner.h"
#include "terrazzo/train/methods/workspace.h"

namespace terrazzo::train {

template <class State, class Rates>
class GpuLearner : public Learner<State, Rates>, protected DeviceModel {
 public:
  StepResult step(const StepRequest& request, const Rates& rates) final {
    sendToDevice();
    isCurrentOnHost_ = false;
    return runner_->step(*this, request, poseExtent(), [&](gpu::Recorder& recorder, const ForwardPass& forward) {
      backward(recorder, forward, request, rates);
    });
  }

  const State& read() final {
    if (isCurrentOnHost_) return state_;
    runner_->waitForAll();
    download(state_);
    isCurrentOnHost_ = true;
    return state_;
  }

  void edit(const std::function<void(State&)>& change) final {
    read();
    isOnDevice_ = false;
    dropDeviceCopy();
    change(state_);
  }

  const Frame& draw(const Camera& camera, const Stage& stage) final {
    sendToDevice();
    return runner_->draw(*this, camera, stage);
  }

  void releaseWorkingMemory() final { runner_->releaseWorkingMemory(); }

 protected:
  GpuLearner(State state, std::unique_ptr<StepRunner> runner) : runner_(std::move(runner)), state_(std::move(state)) {}

  virtual void upload(const State& state) = 0;
  virtual void download(State& state) = 0;
  virtual void dropDeviceCopy() = 0;

  // Records the backward pass and the optimizer. Both must do nothing if the pass's status says to skip them.
  virtual void backward(gpu::Recorder& recorder, const ForwardPass& forward, const StepRequest& request,
                        const Rates& rates) = 0;

  // See StepRunner::step().
  virtual std::optional<double> poseExtent() const { return std::nullopt; }

  // Lets a learner change its state on the device, with the host's copy as scratch memory.
  void editOnDevice(const std::function<void(State&)>& change) {
    sendToDevice();
    runner_->waitForAll();
    isCurrentOnHost_ = false;
    change(state_);
  }

  gpu::Gpu& gpu() const { return runner_->gpu(); }

  // Only the number of its primitives is sure to be up to date.
  const State& hostCopy() const { return state_; }

 private:
  void sendToDevice() {
    if (isOnDevice_) return;
    upload(state_);
    isOnDevice_ = true;
  }

  std::unique_ptr<StepRunner> runner_;
  State state_;
  bool isOnDevice_ = false;
  bool isCurrentOnHost_ = true;
};

// Returns what a workspace has fixed, with `standIn` at its origin after that.
inline DrawList amongFixed(const Workspace& workspace, SharedModel standIn) {
  DrawList list = workspace.fixed;
  list.instances.emplace_back(Instance{.model = std::move(standIn), .id = 0}).worldFromModel[3] =
      Vec4d(workspace.origin, 1);
  return list;
}

inline std::optional<double> poseExtentOf(const Workspace& workspace) {
  return workspace.settings.refinePoses ? std::optional(workspace.extent) : std::nullopt;
}

}  // namespace terrazzo::train
