// Many views at once, as a simulator wants them.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "terrazzo/render/renderer.h"

namespace terrazzo {

// Threads that share a small view spend much of its time waiting for each other, so here each takes whole views. A
// GPU gets the batch as one submission. Like a Renderer, it keeps its working memory, and one thread uses it at a time.
class BatchRenderer {
 public:
  // Throws Error if the device is missing or cannot be used.
  explicit BatchRenderer(const DeviceChoice& choice = {}) { lanes_.push_back({Renderer::createOn(choice)}); }

  DeviceReport device() const { return lanes_.front().renderer->device(); }

  // Each frame is what a Renderer draws. `listOf` and `take` are called once a view, in any order and from several
  // threads at once. The first exception ends the batch.
  void render(std::span<const Camera> cameras, const Layers& layers, const std::function<DrawList(size_t view)>& listOf,
              const std::function<void(size_t view, const Frame& frame)>& take);

  // One view, straight into the caller's memory.
  void render(const DrawList& list, const Camera& camera, const Layers& layers, Frame& frame) {
    lanes_.front().renderer->render(list, camera, layers, frame);
  }

 private:
  struct Lane {
    std::unique_ptr<Renderer> renderer = Renderer::create();
    Frame frame;
  };

  std::vector<Lane> lanes_;
};

}  // namespace terrazzo
