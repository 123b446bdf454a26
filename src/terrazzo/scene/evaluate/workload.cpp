#include "terrazzo/scene/evaluate/workload.h"

#include <algorithm>

#include "terrazzo/model/primitives.h"
#include "terrazzo/scene/stream/streamed_model.h"

namespace terrazzo {
namespace {

// These are rough. Near the point where they decide, either device takes about as long as the other.
constexpr double kSecondsToOpenGpu = 0.5;
constexpr double kCoreSecondsPerPrimitive = 60e-9;
constexpr double kCoreSecondsPerPixel = 15e-9;

size_t drawnPrimitives(const Model& model) {
  if (const auto* anchors = std::get_if<Anchors>(&model)) return anchors->size() * anchors->splatsEach;
  return primitiveCount(model);
}

// A draw list without a camera has only the coarsest levels, and a frame adds finer ones up to the budget.
size_t streamedSplats(const Scene& scene) {
  ptrdiff_t onDisk = 0;
  scene.forEachPlaced([&](const PlacedObject& placed) {
    if (placed.object.streamed && placed.visible) onDisk += placed.object.streamed->splatsLeftOnDisk;
  });
  const int budget = scene.streaming.value_or(Streaming{}).budget.value_or(Streaming::kDefaultBudget);
  return std::clamp<ptrdiff_t>(onDisk, 0, budget);
}

}  // namespace

Workload workloadOf(std::span<const Instance> instances, size_t frames, double pixels) {
  double primitives = 0;
  for (const Instance& instance : instances) primitives += static_cast<double>(drawnPrimitives(*instance.model));
  return {primitives * static_cast<double>(frames), pixels * static_cast<double>(frames)};
}

Workload workloadOf(const Scene& scene, const Sequence& sequence) {
  const Camera first = sequence.camera(0);
  Workload work =
      workloadOf(scene.drawList().instances, sequence.frames, static_cast<double>(first.width) * first.height);
  work.primitives += static_cast<double>(streamedSplats(scene) * sequence.frames);
  return work;
}

DeviceChoice choiceFor(const Workload& work, DeviceChoice choice, int cores) {
  const double cpuSeconds = (work.primitives * kCoreSecondsPerPrimitive + work.pixels * kCoreSecondsPerPixel) / cores;
  if (choice.backend == Backend::Auto && !choice.gpu && cpuSeconds < kSecondsToOpenGpu) choice.backend = Backend::Cpu;
  return choice;
}

}  // namespace terrazzo
