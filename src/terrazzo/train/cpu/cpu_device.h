// Training on the CPU. Only this folder may use the stages of render/cpu.
#pragma once

#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::train {

const TrainingDevice& cpuTrainingDevice();

}  // namespace terrazzo::train
