// Turns a Pass into the tables that the GPU's kernels read, and uploads the models that it needs.
#pragma once

#include <optional>

#include "terrazzo/render/backend/rasterizer.h"
#include "terrazzo/render/gpu/gpu.h"
#include "terrazzo/render/gpu/layout/calls.h"
#include "terrazzo/render/prepared/derived_cache.h"

namespace terrazzo::gpu {

struct ResidentModel;
struct ShadowTexels;

// A range of consecutive draws, and the range of their groups.
struct DrawRun {
  uint first = 0;
  uint end = 0;
  uint firstGroup = 0;
  uint groups = 0;
};

// A pass prepared for the device. It owns all that it needs and points nowhere into the Pass, so it can be drawn later,
// and more than once.
struct PassPlan {
  PassData data{};  // without the addresses of working memory
  Layers layers;
  DeviceLayers onDevice;
  uint features = 0;
  uint views = 1;

  // The draws, lights and other per-pass tables: their staging copy, and their place on the device.
  Memory tablesOnHost;
  Memory tables;
  std::vector<std::shared_ptr<const void>> held;
  std::shared_ptr<const Camera> lens;                  // set for a curved lens, whose tables it keeps cached
  std::vector<std::shared_ptr<ShadowTexels>> shadows;  // the shadow maps that the pass reads
  std::optional<ShadowCall> packing;                   // set if the pass draws a shadow map
  std::vector<ReduceShadowCall> reductions;            // the levels of that map, if this pass completes the finest

  DrawRun splats;
  DrawRun anchors;
  DrawRun meshes;
  DrawRun opaqueMeshes;  // the last part of `meshes`
  DrawRun occluders;
  std::vector<DrawRun> proxies;  // occluders that get a pyramid of their own for anchors, numbered from 1
  std::vector<PoseCall> poses;
  size_t splatCount = 0;  // including every splat that the anchors can decode to
  uint mostSplatsEach = 0;
  uint learnedDraw = kNone;  // the draw of the model in training, unless it is empty
  bool meshesHide = false;
  bool depthBufferHides = false;

  uvec2 sizeOfAllViews() const { return {data.size.x, data.size.y * views}; }
};

// Uploads the models that are new. Throws Error for one that is invalid, and DeviceError if the pass does not fit.
// A model in training exists only on the device. It is given as `learned`, and the pass's last instance stands in for
// it, with a model of the same kind that needs no primitives.
PassPlan planPass(const Pass& pass, const Layers& layers, Gpu& gpu, DerivedCache& cache,
                  const std::shared_ptr<const ResidentModel>& learned = nullptr);

// The same for the passes that viewsDrawnTogether() has chosen, which become the views of one.
PassPlan planViews(std::span<const Pass> views, const Layers& layers, Gpu& gpu, DerivedCache& cache,
                   const std::shared_ptr<const ResidentModel>& learned = nullptr);

}  // namespace terrazzo::gpu
