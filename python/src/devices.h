// The keywords backend and gpu, and the renderers that they choose.
#pragma once

#include <mutex>

#include "module.h"
#include "terrazzo/render/batch_renderer.h"

namespace terrazzo::python {

// The library may warn on any thread and without the GIL, so the warnings wait here until the call is over.
class DeviceRequest {
 public:
  // Raises ValueError.
  DeviceRequest(const std::string& backend, std::optional<int> gpu);

  // The request must outlive everything that is given this choice.
  const DeviceChoice& choice() const { return choice_; }

  // Needs the GIL. Throws if warnings are errors.
  void raiseWarnings();

 private:
  DeviceChoice choice_;
  std::mutex mutex_;
  std::vector<std::string> warnings_;
};

// A scene's renderers: one for each call that has drawn at the same time as another. The GIL guards it.
class RendererPool {
 public:
  // Opens the device, and a GPU then stays open for later scenes. Throws Error if it cannot.
  RendererPool(const std::string& backend, std::optional<int> gpu);

  // Runs `work` without the GIL, with a renderer that no other thread has.
  void draw(const std::function<void(BatchRenderer&)>& work);

  // Returns the device's report as of the last call.
  const DeviceReport& device() const { return device_; }

 private:
  DeviceRequest request_;
  std::vector<std::shared_ptr<BatchRenderer>> renderers_;
  DeviceReport device_;
};

}  // namespace terrazzo::python
