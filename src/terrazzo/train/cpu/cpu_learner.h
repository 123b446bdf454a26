// A training step on the CPU: forward pass, losses, and then the backward pass, into which the optimizer is fused.
#pragma once

#include "terrazzo/train/cpu/losses/step_losses.h"
#include "terrazzo/train/methods/learner.h"

namespace terrazzo::train {

template <class State, class Rates>
class CpuLearner : public Learner<State, Rates> {
 public:
  StepResult step(const StepRequest& request, const Rates& rates) final {
    StepResult result;
    const Frame& frame = forward(request.camera, request.stage, layersFor(request));
    if (const cpu::FrameGradient* gradient = losses_.evaluate(frame, request, result))
      backward(*gradient, request, rates, result);
    return result;
  }

  const State& read() final { return state_; }

  void edit(const std::function<void(State&)>& change) final {
    dropPackedCopy();
    change(state_);
  }

  const Frame& draw(const Camera& camera, const Stage& stage) final {
    return forward(camera, stage, cpu::Detail::Depth);
  }

 protected:
  explicit CpuLearner(State state) : state_(std::move(state)) {}

  virtual const Frame& forward(const Camera& camera, const Stage& stage, cpu::Detail layers) = 0;

  // Takes the last frame's gradient back to the parameters, and updates them.
  virtual void backward(const cpu::FrameGradient& gradient, const StepRequest& request, const Rates& rates,
                        StepResult& result) = 0;

  // Forgets the form of the state that the renderer reads, so that forward() makes it again.
  virtual void dropPackedCopy() = 0;

  State& state() { return state_; }
  const State& state() const { return state_; }

 private:
  State state_;
  StepLosses losses_;
};

}  // namespace terrazzo::train
