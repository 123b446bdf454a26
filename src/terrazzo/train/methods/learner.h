// The part of training that each back end implements. The cut lies above the losses, so no image crosses it in a step.
#pragma once

#include <functional>

#include "terrazzo/render/frame.h"
#include "terrazzo/train/methods/step.h"

namespace terrazzo::train {

// A learner owns a method's `State`: the parameters, the optimizer's moments and the statistics for densification.
template <class State, class Rates>
class Learner {
 public:
  virtual ~Learner() = default;

  // Runs the forward pass, the losses, the backward pass and the optimizer.
  virtual StepResult step(const StepRequest& request, const Rates& rates) = 0;

  // Returns the state, for a preview or the final model. It stays valid until the next step.
  virtual const State& read() = 0;

  // Lets densification or a checkpoint change the state, which then stays in place until the next step.
  virtual void edit(const std::function<void(State&)>& change) = 0;

  // Like edit(), for a change that reads no colour and no moment of the optimizer, and writes them only by copying,
  // dropping or reordering whole primitives, or by clearing all of one's moments. A device need not send those.
  virtual void editShapes(const std::function<void(State&)>& change) { edit(change); }

  // Returns how many primitives there are, without the cost of read().
  virtual size_t count() const = 0;

  // Draws floatColor and depth without learning, for densification rules that look at small pictures. The frame stays
  // valid until the next call of any function.
  virtual const Frame& draw(const Camera& camera, const Stage& stage) = 0;

  // Frees all that the next step can make again.
  virtual void releaseWorkingMemory() = 0;
};

}  // namespace terrazzo::train
