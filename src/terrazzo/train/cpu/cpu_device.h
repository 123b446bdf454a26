// Training on the CPU. Only this folder may use the stages of render/cpu.
#pragma once

#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::train {

std::unique_ptr<const TrainingDevice> cpuTrainingDevice();

}  // namespace terrazzo::train
