// Opens the back end that a run trains on.
#pragma once

#include "terrazzo/render/backend/device.h"
#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::train {

// Throws Error for a back end that only draws.
void requireTrainable(Backend backend);

// Throws Error if the choice cannot be met.
std::unique_ptr<const TrainingDevice> openTrainingDevice(const DeviceChoice& choice);

// Returns what `work` does on `device`. If that fails and the choice is Auto, the CPU takes its place and does it
// again.
template <class Work>
auto withFallback(const DeviceChoice& choice, std::unique_ptr<const TrainingDevice>& device, const Work& work) {
  try {
    return work();
  } catch (const DeviceError& error) {
    fallBackToCpu(choice, error);
  }
  device = openTrainingDevice({});
  return work();
}

}  // namespace terrazzo::train
