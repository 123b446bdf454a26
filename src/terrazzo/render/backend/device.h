#pragma once

#include <memory>

#include "terrazzo/core/error.h"
#include "terrazzo/render/devices.h"
#include "terrazzo/render/prepared/derived_cache.h"

namespace terrazzo {

class Rasterizer;

// A failure of the device and not of the input, after which another device may still draw the frame.
class DeviceError : public Error {
 public:
  using Error::Error;
};

// A back end on one processor. It owns all that is derived from models for it, and any thread may use it.
class Device {
 public:
  virtual ~Device() = default;

  virtual DeviceReport report() const = 0;

  // The rasterizer must not outlive the device.
  virtual std::unique_ptr<Rasterizer> createRasterizer() = 0;

  // Frees at once all that no model or rasterizer needs any more.
  virtual void releaseUnused() { derived_.sweep(); }

  DerivedCache& derived() { return derived_; }

 private:
  DerivedCache derived_;
};

// It lasts as long as the process, since models are prepared for it before any renderer exists.
const std::shared_ptr<Device>& cpuDevice();

// Renderers that choose the same device share it. Throws Error if the choice cannot be met.
std::shared_ptr<Device> openDevice(const DeviceChoice& choice);

// For Auto, warns of `error` and returns the CPU. Any other choice throws it.
std::shared_ptr<Device> fallBackToCpu(const DeviceChoice& choice, const DeviceError& error);

}  // namespace terrazzo
