#include "terrazzo/c/devices.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"

namespace terrazzo::c {
namespace {

static_assert(Backend{TERRAZZO_BACKEND_CPU} == Backend::Cpu &&
              Backend{TERRAZZO_BACKEND_REFERENCE} == Backend::Reference &&
              Backend{TERRAZZO_BACKEND_GPU} == Backend::Gpu && Backend{TERRAZZO_BACKEND_AUTO} == Backend::Auto);
static_assert(GpuInfo::Kind{TERRAZZO_GPU_DISCRETE} == GpuInfo::Kind::Discrete &&
              GpuInfo::Kind{TERRAZZO_GPU_INTEGRATED} == GpuInfo::Kind::Integrated &&
              GpuInfo::Kind{TERRAZZO_GPU_VIRTUAL} == GpuInfo::Kind::Virtual &&
              GpuInfo::Kind{TERRAZZO_GPU_SOFTWARE} == GpuInfo::Kind::Software);

void copyText(const std::string& text, std::span<char> field) { field[text.copy(field.data(), field.size() - 1)] = 0; }

}  // namespace

WorldRenderer rendererOn(int32_t backend, int32_t gpu) {
  if (backend < TERRAZZO_BACKEND_CPU || backend > TERRAZZO_BACKEND_AUTO)
    throw Error(fmt::format("backend is {}; it must be a TERRAZZO_BACKEND_ value", backend));
  const bool takesGpu = backend == TERRAZZO_BACKEND_GPU || backend == TERRAZZO_BACKEND_AUTO;
  if (gpu != TERRAZZO_ANY_GPU && (gpu < 0 || !takesGpu))
    throw Error(fmt::format("gpu is {}; it must be TERRAZZO_ANY_GPU, or for GPU and AUTO a number from 0", gpu));

  auto warning = std::make_unique<std::string>();
  DeviceChoice choice{.backend = static_cast<Backend>(backend),
                      .warn = [kept = warning.get()](const std::string& line) { *kept = line; }};
  if (gpu != TERRAZZO_ANY_GPU) choice.gpu = gpu;
  return {std::move(warning), Renderer::createOn(choice)};
}

TerrazzoDeviceInfo infoOf(const WorldRenderer& drawing) {
  const DeviceReport device = drawing.renderer->device();
  TerrazzoDeviceInfo info{.peak_bytes = device.peakBytes, .backend = static_cast<int32_t>(device.backend)};
  copyText(device.name, info.name);
  copyText(device.driver, info.driver);
  copyText(*drawing.warning, info.warning);
  return info;
}

TerrazzoGpuInfo infoOf(const GpuList& list, int index) {
  const GpuInfo& gpu = list.gpus[index];
  TerrazzoGpuInfo info{.memory_bytes = gpu.memoryBytes,
                       .kind = static_cast<int32_t>(gpu.kind),
                       .subgroup_size = gpu.subgroupSize,
                       .preferred = list.preferred == index ? 1 : 0};
  copyText(gpu.name, info.name);
  copyText(gpu.driver, info.driver);
  copyText(gpu.problem, info.problem);
  return info;
}

}  // namespace terrazzo::c
