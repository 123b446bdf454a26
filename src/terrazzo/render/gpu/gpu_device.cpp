#include "terrazzo/render/gpu/gpu_device.h"

#include <tuple>

#include "terrazzo/render/gpu/gpu_rasterizer.h"

namespace terrazzo {
namespace {

class GpuDevice final : public Device {
 public:
  explicit GpuDevice(const gpu::PhysicalDevice& physical) : gpu_(physical) {}
  explicit GpuDevice(std::shared_ptr<gpu::Context> context) : gpu_(std::move(context)) {}

  gpu::Gpu& gpu() { return gpu_; }
  bool isLost() const { return gpu_.isLost(); }

  DeviceReport report() const override {
    return {Backend::Gpu, gpu_.info().name, gpu_.info().driver, gpu_.memory().peakBytes(), gpu_.memory().heldBytes()};
  }

  std::unique_ptr<Rasterizer> createRasterizer() override { return gpu::createGpuRasterizer(gpu_, derived()); }

  void releaseUnused() override {
    Device::releaseUnused();
    gpu_.collect(0);
  }

 private:
  gpu::Gpu gpu_;
};

}  // namespace

GpuList listGpus() {
  const gpu::VulkanInstance& instance = gpu::vulkanInstance();
  GpuList list{.problem = instance.problem};
  const auto merit = [](const GpuInfo& info) { return std::tuple(-static_cast<int>(info.kind), info.memoryBytes); };
  for (const gpu::PhysicalDevice& device : instance.devices) {
    if (device.info.problem.empty() && (!list.preferred || merit(device.info) > merit(list.gpus[*list.preferred])))
      list.preferred = static_cast<int>(list.gpus.size());
    list.gpus.push_back(device.info);
  }
  return list;
}

std::shared_ptr<Device> openGpuDevice(int index) {
  static std::mutex mutex;
  static std::map<int, std::weak_ptr<GpuDevice>> open;
  const std::scoped_lock lock(mutex);
  std::shared_ptr<GpuDevice> device = open[index].lock();
  if (!device || device->isLost())
    open[index] = device = std::make_shared<GpuDevice>(gpu::vulkanInstance().devices.at(index));
  return device;
}

std::shared_ptr<Device> gpuDeviceOn(std::shared_ptr<gpu::Context> context) {
  return std::make_shared<GpuDevice>(std::move(context));
}

gpu::Gpu& gpuOf(Device& device) { return dynamic_cast<GpuDevice&>(device).gpu(); }

}  // namespace terrazzo
