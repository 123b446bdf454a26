// Renders a batch of views at once, such as the cameras of a simulator.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "terrazzo/render/renderer.h"

namespace terrazzo {

// On the CPU each thread renders whole views, because threads that share a small view mostly wait for each other. A GPU
// gets the batch as one submission. Like a Renderer, it keeps its working memory, and one thread uses it at a time.
class BatchRenderer {
 public:
  // Throws Error if the device is missing or cannot be used.
  explicit BatchRenderer(const DeviceChoice& choice = {}) { lanes_.push_back({Renderer::createOn(choice)}); }

  DeviceReport device() const { return lanes_.front().renderer->device(); }

  // Renders each camera's view, exactly as a Renderer would. `listOf` and `take` are called once per view, in any order
  // and from several threads at once. The first exception ends the batch.
  void render(std::span<const Camera> cameras, const Layers& layers, const std::function<DrawList(size_t view)>& listOf,
              const std::function<void(size_t view, const Frame& frame)>& take);

  // Renders one view straight into the caller's frame.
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
