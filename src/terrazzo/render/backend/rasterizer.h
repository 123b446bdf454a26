// What a back end implements.
#pragma once

#include "terrazzo/render/backend/pass.h"
#include "terrazzo/render/shadow/shadow_plan.h"

namespace terrazzo {

// The frames of a device that draws while the host does something else. They come back in the order of add().
class FrameQueue {
 public:
  virtual ~FrameQueue() = default;

  // Keeps no pointer into `pass`.
  virtual void add(const Pass& pass, const Layers& layers) = 0;

  // Whether the frames that were added since the last submission take as much memory as one submission should.
  virtual bool isFull() const = 0;

  // Starts drawing those frames.
  virtual void submit() = 0;

  // Waits for the oldest frame, after submitting it if need be.
  virtual void receive(Frame& frame) = 0;

  // Forgets all frames. It does not throw.
  virtual void discard() = 0;
};

// Keeps its working memory from frame to frame. One thread uses it at a time.
class Rasterizer {
 public:
  explicit Rasterizer(DerivedCache& derived) : derived_(derived) {}
  virtual ~Rasterizer() = default;

  // Fills the layers that are asked for, and empties the others. The queue must be empty.
  void render(const Pass& pass, const Layers& layers, Frame& frame);

  // Sets the texels of `map`. Unless a back end knows better, they are packed on the host from ordinary frames.
  virtual void drawShadow(const ShadowPlan& plan, ShadowMap& map);

  // Null for a back end that draws on the caller's threads.
  virtual FrameQueue* queue() { return nullptr; }

  // That of its device.
  DerivedCache& derived() const { return derived_; }

 private:
  // Fills every layer of `frame` that is not empty.
  virtual void draw(const Pass& pass, Frame& frame) = 0;

  DerivedCache& derived_;
  Frame casters_;
  Frame amongSplats_;
};

}  // namespace terrazzo
