// The options --backend and --gpu, and the keys that report which device drew.
#pragma once

#include <optional>

#include "terrazzo/cli/commands.h"
#include "terrazzo/render/devices.h"

namespace terrazzo::cli {

struct DeviceOptions {
  Backend backend = Backend::Auto;
  std::optional<int> gpu;
};

void addDeviceOptions(CLI::App& app, DeviceOptions& options);

// The device's warnings go to `console`. Throws UsageError, so call this before reading any file.
DeviceChoice readDevice(const DeviceOptions& options, Console& console);

// Adds the keys backend, device and driver, which are null if nothing was drawn.
Report withDevice(Report report, const std::optional<DeviceReport>& device);

}  // namespace terrazzo::cli
