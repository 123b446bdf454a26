#include "terrazzo/render/gpu/stages.h"

#include "terrazzo/render/prepared/occlusion_rules.h"

namespace terrazzo::gpu {
namespace {

// Builds a pyramid for each proxy alone, since anchors are culled by their centres only against their own proxy.
void drawProxies(Recorder& recorder) {
  uint pyramid = 0;
  for (const DrawRun& proxy : recorder.plan.proxies) {
    rasterizeOccluders(recorder, proxy, {.isCounted = false});
    buildPyramid(recorder, {.pyramid = ++pyramid, .withOccluders = true});
    recorder.barrier(Barrier::All);
    clearOccluders(recorder);
    recorder.barrier(Barrier::All);
  }
}

void drawOccluders(Recorder& recorder) {
  const PassPlan& plan = recorder.plan;
  if (plan.occluders.groups <= kClustersForTwoPasses || (plan.features & kWithCurvedLens) != 0)
    return rasterizeOccluders(recorder, plan.occluders, {.ofOccluders = true});
  rasterizeOccluders(recorder, plan.occluders, {.takes = kLargeGroups, .ofOccluders = true});
  buildPyramid(recorder, {.withOccluders = true, .withDepthBuffer = plan.depthBufferHides});
  rasterizeOccluders(recorder, plan.occluders, {.pyramid = 0, .takes = kSmallGroups, .ofOccluders = true});
}

}  // namespace

Address recordStages(Recorder& recorder, const ProjectOthers& projectOthers) {
  const PassPlan& plan = recorder.plan;
  const bool hasOccluders = plan.occluders.groups > 0;
  const bool hasMeshes = plan.meshes.groups > 0;
  // An onlyHidden pass does not draw the meshes that occlude, so there they are rasterized as occluders.
  const bool meshesAsOccluders = plan.meshesHide && plan.data.onlyHidden != 0;
  PyramidCall hiding{.withOccluders = hasOccluders, .withDepthBuffer = plan.depthBufferHides};
  uint pyramid = hasOccluders || plan.depthBufferHides ? 0 : kNone;

  if (pyramid == 0 || plan.meshesHide) makeRoomForPyramids(recorder);
  if (hasOccluders || meshesAsOccluders) clearOccluders(recorder);
  if (hasMeshes) clearSamples(recorder);
  makeRoomForBins(recorder);
  recorder.barrier(Barrier::All);
  decomposeDeformation(recorder);

  drawProxies(recorder);
  if (hasOccluders) drawOccluders(recorder);
  if (pyramid == 0) {
    buildPyramid(recorder, hiding);
    recorder.lap(&StageTimes::occluders);
  }
  if (hasMeshes) {
    rasterizeMeshes(recorder, pyramid);
    recorder.lap(&StageTimes::blend);
  }
  if (plan.meshesHide) {
    if (meshesAsOccluders) rasterizeOccluders(recorder, plan.opaqueMeshes, {.isCounted = false});
    (meshesAsOccluders ? hiding.withOccluders : hiding.withMeshes) = true;
    buildPyramid(recorder, hiding);
    recorder.lap(&StageTimes::occluders);
    pyramid = 0;
  }
  Address entries = 0;
  if (plan.splatCount > 0) entries = binSplats(recorder, projectSplats(recorder, pyramid, projectOthers));
  blend(recorder, entries);
  return entries;
}

RecordedPass recordPass(const PassPlan& plan, Gpu& gpu, Workspace& workspace, Commands& commands) {
  Recorder recorder(plan, gpu, workspace, commands);
  recordStages(recorder);
  if (plan.packing) packShadow(recorder);
  recorder.lap(&StageTimes::blend);
  return recorder.finish(!plan.packing);
}

}  // namespace terrazzo::gpu
