#pragma once

#include <optional>

#include "terrazzo/render/backend/pass.h"
#include "terrazzo/render/gpu/gpu.h"
#include "terrazzo/render/gpu/layout/calls.h"
#include "terrazzo/render/prepared/derived_cache.h"

namespace terrazzo::gpu {

struct ShadowTexels;

// Consecutive draws, and their groups.
struct DrawRun {
  uint first = 0;
  uint end = 0;
  uint firstGroup = 0;
  uint groups = 0;
};

// A pass in the device's terms. It holds all that it needs and nothing of the Pass, so it can be drawn later, and
// again.
struct PassPlan {
  PassData data{};  // without the working memory
  Layers layers;
  uint features = 0;

  // The draws, the lights and the rest of what changes with each pass, and where the device wants them.
  Memory tablesOnHost;
  Memory tables;
  std::vector<std::shared_ptr<const void>> held;
  std::shared_ptr<const Camera> lens;                  // if it is curved; its tables are kept while this is
  std::vector<std::shared_ptr<ShadowTexels>> shadows;  // that it reads
  std::optional<ShadowCall> packing;                   // if it draws a shadow map

  DrawRun splats;
  DrawRun anchors;
  DrawRun meshes;
  DrawRun opaqueMeshes;  // the end of those
  DrawRun occluders;
  std::vector<DrawRun> proxies;  // occluders that anchors need alone, in the pyramids from 1 on
  std::vector<PoseCall> poses;
  size_t splatCount = 0;  // with all that anchors can give
  uint mostSplatsEach = 0;
  bool meshesHide = false;
  bool depthBufferHides = false;
};

// Uploads the models that are new. Throws Error for one that is invalid, and DeviceError if the pass does not fit.
PassPlan planPass(const Pass& pass, const Layers& layers, Gpu& gpu, DerivedCache& cache);

}  // namespace terrazzo::gpu
