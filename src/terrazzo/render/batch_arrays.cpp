// Draws a batch into the caller's arrays, in the host's memory or in CUDA's.
#include <fmt/format.h>

#include <cstring>
#include <set>

#include "terrazzo/render/backend/rasterizer.h"
#include "terrazzo/render/batch_renderer.h"
#include "terrazzo/render/cuda/cuda_buffers.h"

namespace terrazzo {
namespace {

// One layer's way from the renderer to its array.
struct LayerRoute {
  size_t index = 0;  // in DeviceLayers
  size_t viewBytes = 0;
  std::function<std::span<const std::byte>(const Frame&)> bytesIn;
  std::byte* array = nullptr;
  const CudaDevice* cuda = nullptr;  // the array's, unless it is the host's

  // Vulkan cannot write to memory that CUDA has allocated. So it draws into this, and CUDA copies from here.
  std::shared_ptr<const CudaBuffer> between;

  // The frame lacks a layer that has stayed on the GPU.
  void take(size_t view, const Frame& frame) const {
    const std::span<const std::byte> bytes = bytesIn(frame);
    if (bytes.empty()) return;
    if (cuda == nullptr) {
      std::memcpy(array + view * viewBytes, bytes.data(), viewBytes);
    } else {
      cuda->copy(bytes.data(), (between ? between->memory.address : array) + view * viewBytes, viewBytes);
    }
  }
};

// Also notes in `layers` which are asked for.
std::vector<LayerRoute> routesTo(const LayerArrays& arrays, size_t pixels, Layers& layers) {
  std::vector<LayerRoute> routes;
  size_t index = 0;
  const auto add = [&]<class Value>(const LayerArray& array, bool& asked, Image<Value> Frame::*image, size_t channels) {
    asked = array.data != nullptr;
    if (asked) {
      routes.push_back({index, pixels * channels * sizeof(Value),
                        [image](const Frame& frame) { return std::as_bytes(std::span((frame.*image).values)); },
                        static_cast<std::byte*>(array.data),
                        array.cudaDevice ? &CudaDevice::at(*array.cudaDevice) : nullptr});
    }
    ++index;
  };
  add(arrays.color, layers.color, &Frame::color, 4);
  add(arrays.floatColor, layers.floatColor, &Frame::floatColor, 4);
  add(arrays.depth, layers.depth, &Frame::depth, 1);
  add(arrays.normal, layers.normal, &Frame::normal, 3);
  add(arrays.id, layers.id, &Frame::id, 1);
  add(arrays.spread, layers.spread, &Frame::spread, 2);
  add(arrays.medianDepth, layers.medianDepth, &Frame::medianDepth, 1);
  return routes;
}

void waitForCuda(std::span<const LayerRoute> routes) {
  std::set<const CudaDevice*> devices;
  for (const LayerRoute& route : routes) devices.insert({route.cuda, route.between ? route.between->device : nullptr});
  devices.erase(nullptr);
  for (const CudaDevice* device : devices) device->synchronize();
}

}  // namespace

CudaBuffers& BatchRenderer::cudaBuffers() {
  cudaBuffers_ = CudaBuffers::of(lanes_.front().renderer->openedDevice());
  return *cudaBuffers_;
}

void BatchRenderer::render(std::span<const Camera> cameras, const std::function<DrawList(size_t)>& listOf,
                           const LayerArrays& arrays, const ProgressListener& listener) {
  if (cameras.empty()) return;
  const Camera& first = cameras.front();
  for (const Camera& camera : cameras) {
    camera.validate();
    if (camera.width != first.width || camera.height != first.height)
      throw Error("the cameras of a batch must have one size");
  }
  Layers layers;
  std::vector<LayerRoute> routes = routesTo(arrays, static_cast<size_t>(first.width) * first.height, layers);
  DeviceLayers onDevice;
  std::string problem;
  for (LayerRoute& route : routes) {
    if (route.cuda == nullptr) continue;
    const size_t bytes = cameras.size() * route.viewBytes;
    std::shared_ptr<const gpu::Memory>& memory = onDevice.memory[route.index];
    memory = cudaBuffers().find(route.array, bytes);
    if (memory) continue;
    try {
      route.between = cudaBuffers().takeShared(bytes);
      memory = route.between->shared;
    } catch (const Error& error) {
      problem = error.what();
    }
  }
  if (!problem.empty() && warn_) warn_(fmt::format("the layers reach CUDA by a copy from the host: {}", problem));

  waitForCuda(routes);  // its earlier work may still use these arrays
  Progress progress(listener, "Drawing", cameras.size());
  renderViews(cameras, layers, listOf, onDevice, [&](size_t view, const Frame& frame) {
    for (const LayerRoute& route : routes) route.take(view, frame);
    progress.advance();
  });
  for (const LayerRoute& route : routes) {
    if (route.between) route.cuda->copy(route.between->memory.address, route.array, route.between->size);
  }
  waitForCuda(routes);
}

}  // namespace terrazzo
