// The interfaces that a back end implements to render passes.
#pragma once

#include <array>

#include "terrazzo/render/backend/pass.h"
#include "terrazzo/render/shadow/shadow_plan.h"

namespace terrazzo {
namespace gpu {
struct Memory;
}

// The layers of a batch that stay on the GPU, in exported memory. The frames that come back lack them.
struct DeviceLayers {
  std::array<std::shared_ptr<const gpu::Memory>, 7> memory;  // in the order of the fields of Layers; may be null
  size_t firstView = 0;                                      // the place in them of the next frame
};

// A queue of frames on a device that renders asynchronously. Frames come back in the order of add().
class FrameQueue {
 public:
  virtual ~FrameQueue() = default;

  // Queues a frame for the first pass, and for as many of the next as can be drawn with it. Returns how many frames
  // that is. It keeps no pointer into the passes.
  virtual size_t add(std::span<const Pass> passes, const Layers& layers, const DeviceLayers& onDevice) = 0;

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

  // Says that the next passes are of one batch, so that they may share work. Nothing is kept from before this call.
  virtual void setInBatch(bool /*inBatch*/) {}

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
