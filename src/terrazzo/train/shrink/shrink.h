// Trains Gaussians on pictures of another model. That makes a model smaller, builds its levels of detail, and turns
// anchors into plain Gaussians. docs/reference/shrinking.md describes it.
#pragma once

#include "terrazzo/render/devices.h"
#include "terrazzo/scene/orbit.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo::train {

struct ShrinkOptions {
  static constexpr int kDefaultIterations = 3000;

  // As in TrainSettings, for each model that is trained. With neither, there are kDefaultIterations.
  std::optional<int> iterations;
  std::optional<double> minutes;
  int seed = 0;

  std::vector<Camera> cameras;  // if empty, they are chosen automatically
  std::optional<Viewpoint> viewpoint;
  DeviceChoice device;
  ProgressListener progress;
};

struct Shrunk {
  std::vector<Gaussians> levels;  // relative to `origin`, the largest first
  Vec3d origin{0};
  std::vector<std::string> warnings;
  DeviceReport device;
};

// Returns a model of the scene's Gaussians and anchors with at most `count` splats, and then up to `levels` - 1 models
// that each have half the splats of the one before. They end where a model would be too small to train. Throws Error.
Shrunk shrinkToLevels(const Scene& scene, size_t count, size_t levels, const ShrinkOptions& options);

// Replaces each model of anchors that lies in a run's folder by Gaussians, trained from that run's cameras. Throws
// Error.
void fitGaussiansToAnchors(Scene& scene, const ShrinkOptions& options);

}  // namespace terrazzo::train
