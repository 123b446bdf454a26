#include "terrazzo/train/run/devices.h"

#include "terrazzo/train/cpu/cpu_device.h"
#include "terrazzo/train/gpu/gpu_training_device.h"

namespace terrazzo::train {

void requireTrainable(Backend backend) {
  if (backend == Backend::Reference) throw Error("the back end reference only draws; auto, gpu and cpu also train");
}

std::unique_ptr<const TrainingDevice> openTrainingDevice(const DeviceChoice& choice) {
  requireTrainable(choice.backend);
  std::shared_ptr<Device> device = openDevice(choice);
  return device == cpuDevice() ? cpuTrainingDevice() : gpuTrainingDevice(std::move(device), choice);
}

}  // namespace terrazzo::train
