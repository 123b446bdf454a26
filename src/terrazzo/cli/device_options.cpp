#include "terrazzo/cli/device_options.h"

#include <nlohmann/json.hpp>

#include "terrazzo/cli/options.h"
#include "terrazzo/render/backend/device_names.h"

namespace terrazzo::cli {

void addDeviceOptions(CLI::App& app, DeviceOptions& options) {
  constexpr int kLastGpu = 1000;
  const std::string group = "The device";
  addValue(app, "--backend", "NAME", options.backend, parseBackend,
           "auto (the default), gpu, cpu, or the slow reference, which cannot train")
      ->group(group);
  addValue(app, "--gpu", "N", options.gpu, countBetween(0, kLastGpu),
           "The GPU's number in 'terrazzo devices'. Default: the best GPU")
      ->group(group);
}

DeviceChoice readDevice(const DeviceOptions& options, Console& console) {
  if (options.gpu && options.backend != Backend::Gpu && options.backend != Backend::Auto)
    throw UsageError(fmt::format("--gpu excludes --backend {}", nameOf(options.backend)));
  return {options.backend, options.gpu, [&console](const std::string& line) { console.warn({&line, 1}); }};
}

Report withDevice(Report report, const std::optional<DeviceReport>& device) {
  report["backend"] = device ? Report(nameOf(device->backend)) : Report();
  report["device"] = device ? Report(device->name) : Report();
  report["driver"] = device ? textOrNull(device->driver) : Report();
  return report;
}

}  // namespace terrazzo::cli
