// Whether a job is large enough to be worth opening a GPU for.
#pragma once

#include <span>

#include "terrazzo/core/thread_limit.h"
#include "terrazzo/render/devices.h"
#include "terrazzo/scene/sequence.h"

namespace terrazzo {

// Sums over all the frames of a job.
struct Workload {
  double primitives = 0;
  double pixels = 0;
};

// `frames` views of the instances, with `pixels` in each.
Workload workloadOf(std::span<const Instance> instances, size_t frames, double pixels);

// The whole sequence, estimated from the scene at time 0 and the first camera.
Workload workloadOf(const Scene& scene, const Sequence& sequence);

// Turns Auto into Cpu if `cores` would finish the work before a GPU has opened. A GPU that is named is kept. The number
// of threads plays no part, because it must not change a frame's bytes.
DeviceChoice choiceFor(const Workload& work, DeviceChoice choice, int cores = coreCount());

}  // namespace terrazzo
