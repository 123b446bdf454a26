#include "devices.h"

#include <fmt/format.h>
#include <unistd.h>

#include <set>

#include "calls.h"
#include "terrazzo/core/error.h"
#include "terrazzo/core/simd.h"
#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/backend/device_names.h"

namespace terrazzo::python {
namespace {

// The driver's threads do not survive a fork, and a child would wait for them for ever.
pid_t processWithGpu = 0;
constexpr const char* kForkedGpu =
    "a child of fork cannot use the GPU that its parent opened; start it with multiprocessing.get_context(\"spawn\")";

bool hasLostGpu() { return processWithGpu != 0 && processWithGpu != getpid(); }

// A GPU closes with its last user, and a program that makes a scene for each episode would open it every time.
void keepGpuOpen(const DeviceChoice& choice) {
  // It is never destroyed, since the driver may be unloaded before static objects are.
  static auto* const kKept = new std::set<std::shared_ptr<Device>>();
  kKept->insert(released([&] { return openDevice({.backend = choice.backend, .gpu = choice.gpu}); }));
  processWithGpu = getpid();
}

std::optional<std::string> textOrNone(const std::string& text) {
  return text.empty() ? std::nullopt : std::optional(text);
}

struct NumberedGpu : GpuInfo {
  int index = 0;
};

std::vector<NumberedGpu> numberedGpus(const GpuList& list) {
  std::vector<NumberedGpu> gpus;
  gpus.reserve(list.gpus.size());
  for (const GpuInfo& gpu : list.gpus) gpus.push_back({gpu, static_cast<int>(gpus.size())});
  return gpus;
}

void bindGpuList(nb::module_& module) {
  using Gpu = const NumberedGpu&;
  nb::class_<NumberedGpu>(module, "Gpu", "A Vulkan device.")
      .def_ro("index", &NumberedGpu::index, "The number to pass as `gpu=`.")
      .def_ro("name", &NumberedGpu::name)
      .def_prop_ro(
          "kind", [](Gpu gpu) { return std::string(nameOf(gpu.kind)); }, "discrete, integrated, virtual or software.")
      .def_ro("memory_bytes", &NumberedGpu::memoryBytes)
      .def_ro("driver", &NumberedGpu::driver)
      .def_ro("subgroup_size", &NumberedGpu::subgroupSize)
      .def_prop_ro(
          "problem", [](Gpu gpu) { return textOrNone(gpu.problem); }, "The reason why the GPU cannot be used, or None.")
      .def("__repr__", [](Gpu gpu) { return fmt::format("<Gpu {}: {}, {}>", gpu.index, gpu.name, nameOf(gpu.kind)); });
  nb::class_<GpuList>(module, "Devices", "The CPU and the GPUs of this machine.")
      .def_prop_ro(
          "cpu", [](const GpuList&) { return std::string(currentSimdTarget()); }, "The CPU's instruction set.")
      .def_prop_ro("gpus", numberedGpus)
      .def_prop_ro("auto_gpu", autoGpu, "The hardware GPU that the back end auto chooses, or None.")
      .def_prop_ro(
          "problem", [](const GpuList& list) { return textOrNone(list.problem); },
          "The reason why there is no GPU, or None.")
      .def("__repr__", [](const GpuList& list) {
        std::string text = fmt::format("<Devices: cpu {}", currentSimdTarget());
        for (Gpu gpu : numberedGpus(list)) text += fmt::format("; gpu {} {}", gpu.index, gpu.name);
        return text + ">";
      });
  module.def(
      "devices", [] { return released(listGpus); },
      "Lists the CPU and the GPUs. This loads Vulkan, so a process that is forked afterwards cannot use a\n"
      "GPU.");
}

}  // namespace

DeviceRequest::DeviceRequest(const std::string& backend, std::optional<int> gpu)
    : choice_{.backend = static_cast<Backend>(choiceOf(backend, "backend", kBackendNames)), .gpu = gpu} {
  if (gpu && *gpu < 0) throw nb::value_error("gpu must be 0 or more");
  if (gpu && choice_.backend != Backend::Gpu && choice_.backend != Backend::Auto)
    throw nb::value_error("gpu needs the backend 'gpu' or 'auto'");
  if (hasLostGpu() && choice_.backend == Backend::Gpu) throw Error(kForkedGpu);
  if (hasLostGpu() && choice_.backend == Backend::Auto) {
    choice_ = {.backend = Backend::Cpu};
    warnings_.emplace_back(kForkedGpu);
  }
  choice_.warn = [this](const std::string& line) {
    const std::scoped_lock lock(mutex_);
    warnings_.push_back(line);
  };
}

void DeviceRequest::raiseWarnings() {
  std::unique_lock lock(mutex_);
  const std::vector<std::string> lines = std::exchange(warnings_, {});
  lock.unlock();
  warn(lines);
}

RendererPool::RendererPool(const std::string& backend, std::optional<int> gpu) : request_(backend, gpu) {
  draw([](BatchRenderer&) {});
  if (device_.backend == Backend::Gpu) keepGpuOpen(request_.choice());
}

void RendererPool::draw(const std::function<void(BatchRenderer&)>& work) {
  if (device_.backend == Backend::Gpu && hasLostGpu()) throw Error(kForkedGpu);
  const auto idle = std::ranges::find(renderers_, 1, [](const auto& renderer) { return renderer.use_count(); });
  std::shared_ptr<BatchRenderer> renderer = idle != renderers_.end() ? *idle : nullptr;
  if (!renderer) {
    renderer = released([&] { return std::make_shared<BatchRenderer>(request_.choice()); });
    renderers_.push_back(renderer);
  }
  runReleased([&] { work(*renderer); });
  device_ = renderer->device();
  request_.raiseWarnings();
}

void bindDevices(nb::module_& module) {
  using Report = const DeviceReport&;
  nb::class_<DeviceReport>(module, "Device", "The device that draws or trains.")
      .def_prop_ro(
          "backend", [](Report device) { return std::string(nameOf(device.backend)); }, "cpu, gpu or reference.")
      .def_ro("name", &DeviceReport::name, "The name of the GPU, or of the CPU's instruction set.")
      .def_prop_ro("driver", [](Report device) { return textOrNone(device.driver); })
      .def_ro("peak_bytes", &DeviceReport::peakBytes, "The peak GPU memory that this process has used.")
      .def("__repr__",
           [](Report device) { return fmt::format("<Device: {}, {}>", nameOf(device.backend), device.name); });
  bindGpuList(module);
}

}  // namespace terrazzo::python
