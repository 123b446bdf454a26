#include "terrazzo/render/gpu/gpu_device.h"

namespace terrazzo {

GpuList listGpus() { return {.problem = "this build has no GPU back end"}; }

std::shared_ptr<Device> openGpuDevice(int /*index*/) { throw DeviceError(listGpus().problem); }

}  // namespace terrazzo
