// Renders a batch of views at once, such as the cameras of a simulator.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "terrazzo/core/progress.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo {

class CudaBuffers;

// The caller's memory for one layer of a batch: the values of each view's image in turn, as a Frame has them.
struct LayerArray {
  void* data = nullptr;           // null if the layer is not wanted
  std::optional<int> cudaDevice;  // set if `data` is CUDA's
};

struct LayerArrays {
  LayerArray color;
  LayerArray floatColor;
  LayerArray depth;
  LayerArray normal;
  LayerArray id;
  LayerArray spread;
  LayerArray medianDepth;
};

// On the CPU each thread renders whole views, because threads that share a small view mostly wait for each other. A GPU
// gets the batch as one submission. Like a Renderer, it keeps its working memory, and one thread uses it at a time.
class BatchRenderer {
 public:
  // Throws Error if the device is missing or cannot be used.
  explicit BatchRenderer(const DeviceChoice& choice = {}) : warn_(choice.warn) {
    lanes_.push_back({Renderer::createOn(choice)});
  }

  DeviceReport device() const { return lanes_.front().renderer->device(); }

  // Renders each camera's view, exactly as a Renderer would. `listOf` and `take` are called once per view, in any order
  // and from several threads at once. The first exception ends the batch.
  void render(std::span<const Camera> cameras, const Layers& layers, const std::function<DrawList(size_t view)>& listOf,
              const std::function<void(size_t view, const Frame& frame)>& take);

  // The same for cameras of one size, into arrays. Those of CUDA are complete on return, for any stream. If their
  // layers have to pass through the host, the choice's `warn` is told why.
  void render(std::span<const Camera> cameras, const std::function<DrawList(size_t view)>& listOf,
              const LayerArrays& arrays, const ProgressListener& listener = {});

  // For Terrazzo's own bindings: the source of arrays that the device draws into in place.
  CudaBuffers& cudaBuffers();

  // Renders one view straight into the caller's frame.
  void render(const DrawList& list, const Camera& camera, const Layers& layers, Frame& frame) {
    lanes_.front().renderer->render(list, camera, layers, frame);
  }

 private:
  struct Lane {
    std::unique_ptr<Renderer> renderer = Renderer::create();
    Frame frame;
  };

  void renderViews(std::span<const Camera> cameras, const Layers& layers, const std::function<DrawList(size_t)>& listOf,
                   const DeviceLayers& onDevice, const std::function<void(size_t, const Frame&)>& take);

  std::function<void(const std::string&)> warn_;
  std::vector<Lane> lanes_;
  std::shared_ptr<CudaBuffers> cudaBuffers_;
};

}  // namespace terrazzo
