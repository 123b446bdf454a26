// Training on a GPU. Only this folder may use the stages of render/gpu.
#pragma once

#include <functional>

#include "terrazzo/render/backend/device.h"
#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::train {

class GpuLosses;

// `device` is a GPU's, and `choice` one that has opened it. With `makeLosses`, the learners descend those losses in
// place of the ones that a step asks for.
std::unique_ptr<const TrainingDevice> gpuTrainingDevice(std::shared_ptr<Device> device, DeviceChoice choice,
                                                        std::function<std::unique_ptr<GpuLosses>()> makeLosses = {});

}  // namespace terrazzo::train
