// The interfaces that a back end implements to render passes.
#pragma once

#include "terrazzo/render/backend/pass.h"
#include "terrazzo/render/shadow/shadow_plan.h"

namespace terrazzo {

// A queue of frames on a device that renders asynchronously. Frames come back in the order of add().
class FrameQueue {
 public:
  virtual ~FrameQueue() = default;

  // Queues a frame. It keeps no pointer into `pass`.
  virtual void add(const Pass& pass, const Layers& layers) = 0;

  // Returns whether the frames added since the last submission have reached one submission's memory budget. Call it
  // only after add().
  virtual bool isFull() const = 0;

  // Starts rendering the frames added since the last submission. There must be at least one.
  virtual void submit() = 0;

  // Waits for the oldest frame, after submitting it if need be.
  virtual void receive(Frame& frame) = 0;

  // Drops all queued frames. It does not throw.
  virtual void discard() = 0;
};

// Renders passes. It keeps its working memory from frame to frame, and one thread uses it at a time.
class Rasterizer {
 public:
  explicit Rasterizer(DerivedCache& derived) : derived_(derived) {}
  virtual ~Rasterizer() = default;

  // Fills the layers that are asked for, and empties the others. The queue must be empty.
  void render(const Pass& pass, const Layers& layers, Frame& frame);

  // Renders the texels of `map`, which has the plan's projection. By default they are packed on the host from ordinary
  // frames.
  virtual void drawShadow(const ShadowPlan& plan, ShadowMap& map);

  // Returns null for a back end that renders on the caller's threads.
  virtual FrameQueue* queue() { return nullptr; }

  // Returns the cache of the rasterizer's device.
  DerivedCache& derived() const { return derived_; }

 private:
  // Fills every layer of `frame` that is not empty.
  virtual void draw(const Pass& pass, Frame& frame) = 0;

  DerivedCache& derived_;
  Frame casters_;
  Frame amongSplats_;
};

}  // namespace terrazzo
