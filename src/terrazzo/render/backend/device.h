// The interface of a device, which owns the cached forms of models and makes rasterizers, and the functions that open
// one.
#pragma once

#include <memory>

#include "terrazzo/core/error.h"
#include "terrazzo/render/devices.h"
#include "terrazzo/render/prepared/derived_cache.h"

namespace terrazzo {

class Rasterizer;

// A failure of the device rather than of the input. Another device may still render the frame.
class DeviceError : public Error {
 public:
  using Error::Error;
};

// A back end on one processor. It caches the data derived from models, such as packed splats. Any thread may use it.
class Device {
 public:
  virtual ~Device() = default;

  virtual DeviceReport report() const = 0;

  // The rasterizer must not outlive the device.
  virtual std::unique_ptr<Rasterizer> createRasterizer() = 0;

  // Frees at once the cached data that no model or rasterizer needs any more.
  virtual void releaseUnused() { derived_.sweep(); }

  DerivedCache& derived() { return derived_; }

 private:
  DerivedCache derived_;
};

// The CPU device lasts as long as the process, since models are prepared for it before any renderer exists.
const std::shared_ptr<Device>& cpuDevice();

// Renderers that choose the same device share it. Throws Error if the choice cannot be met.
std::shared_ptr<Device> openDevice(const DeviceChoice& choice);

// With Backend::Auto, reports `error` as a warning and returns the CPU. With any other choice, throws it.
std::shared_ptr<Device> fallBackToCpu(const DeviceChoice& choice, const DeviceError& error);

}  // namespace terrazzo
