#include "terrazzo/render/backend/device.h"

#include <fmt/format.h>

#include "terrazzo/core/simd.h"
#include "terrazzo/render/backend/device_names.h"
#include "terrazzo/render/cpu/cpu_rasterizer.h"
#include "terrazzo/render/gpu/gpu_device.h"
#include "terrazzo/render/reference/reference_rasterizer.h"

namespace terrazzo {
namespace {

class CpuDevice final : public Device {
  DeviceReport report() const override { return {Backend::Cpu, currentSimdTarget()}; }
  std::unique_ptr<Rasterizer> createRasterizer() override { return createCpuRasterizer(derived()); }
};

class ReferenceDevice final : public Device {
  DeviceReport report() const override { return {Backend::Reference, "double precision"}; }
  std::unique_ptr<Rasterizer> createRasterizer() override { return createReferenceRasterizer(derived()); }
};

// Throws DeviceError if there is no such GPU.
int chosenGpu(const GpuList& list, std::optional<int> wanted) {
  if (list.gpus.empty()) throw DeviceError(fmt::format("there is no GPU to use: {}", list.problem));
  const int index = wanted.value_or(list.preferred.value_or(0));
  if (index < 0 || index >= std::ssize(list.gpus)) {
    throw DeviceError(fmt::format("there is no GPU {}; the last one is GPU {}", index, list.gpus.size() - 1));
  }
  return index;
}

}  // namespace

const std::shared_ptr<Device>& cpuDevice() {
  static const std::shared_ptr<Device> kDevice = std::make_shared<CpuDevice>();
  return kDevice;
}

std::shared_ptr<Device> openDevice(const DeviceChoice& choice) {
  if (choice.backend == Backend::Cpu || choice.backend == Backend::Reference) {
    if (choice.gpu) throw Error("a GPU can be chosen only with the back end gpu or auto");
    return choice.backend == Backend::Cpu ? cpuDevice() : std::make_shared<ReferenceDevice>();
  }
  const GpuList list = listGpus();
  if (choice.backend == Backend::Auto && !choice.gpu && !autoGpu(list)) return cpuDevice();
  const int index = chosenGpu(list, choice.gpu);
  const GpuInfo& info = list.gpus[index];
  try {
    if (!info.problem.empty()) throw DeviceError(fmt::format("{} cannot be used: {}", info.name, info.problem));
    std::shared_ptr<Device> device = openGpuDevice(index);
    if (info.kind == GpuInfo::Kind::Software && choice.warn)
      choice.warn(
          fmt::format("{} is no real GPU but runs on the CPU, where the back end cpu is much faster", info.name));
    return device;
  } catch (const DeviceError& error) {
    return fallBackToCpu(choice, error);
  }
}

std::shared_ptr<Device> fallBackToCpu(const DeviceChoice& choice, const DeviceError& error) {
  if (choice.backend != Backend::Auto) throw error;
  if (choice.warn) choice.warn(fmt::format("{}; using the CPU instead", error.what()));
  return cpuDevice();
}

}  // namespace terrazzo
