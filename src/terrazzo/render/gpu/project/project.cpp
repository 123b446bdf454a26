// Dispatches the kernels that cull and project splats and anchors, and that prepare the poses of deformed splats.
#include <cassert>

#include "terrazzo/render/gpu/stages.h"

namespace terrazzo::gpu {
namespace {

constexpr Kernel kDecomposeDeformation{"decompose_deformation"};
constexpr Kernel kProjectSplats{"project_splats", kWithCurvedLens | kWithSurfaces | kWithTriangleSplats |
                                                      kWithDeformation | kWithPlanes | kWithManyViews};
constexpr Kernel kDecodeAnchors{"decode_anchors", kWithCurvedLens | kWithSurfaces | kWithPlanes};

void makeRoomForRecords(Recorder& recorder) {
  Workspace& workspace = recorder.workspace;
  PassData& data = recorder.data;
  const size_t slots = data.splatCapacity;
  data.records = recorder.room(workspace.records, slots * 2 * sizeof(vec4)).address;
  data.boxes = recorder.room(workspace.boxes, slots * sizeof(uvec2)).address;
  data.ranks = recorder.room(workspace.ranks, slots * sizeof(uint)).address;
  if ((recorder.plan.features & kWithTriangleSplats) != 0)
    data.windows = recorder.room(workspace.windows, slots * 2 * sizeof(vec4)).address;
  if ((recorder.plan.features & kWithSurfaces) != 0)
    data.splatSurfaces = recorder.room(workspace.splatSurfaces, slots * sizeof(vec4)).address;
  if ((recorder.plan.features & kWithPlanes) != 0) {
    data.splatPlanes = recorder.room(workspace.splatPlanes, slots * sizeof(vec4)).address;
    data.splatRanges = recorder.room(workspace.splatRanges, slots * sizeof(vec2)).address;
  }
}

}  // namespace

void decomposeDeformation(Recorder& recorder) {
  for (const PoseCall& pose : recorder.plan.poses)
    recorder.run(kDecomposeDeformation, pose, recorder.threadsFor(pose.vertices));
}

Memory projectSplats(Recorder& recorder, uint pyramid, const ProjectOthers& projectOthers) {
  assert(recorder.data.binRanges != 0 && "call makeRoomForBins() before projectSplats()");
  const PassPlan& plan = recorder.plan;
  makeRoomForRecords(recorder);
  Memory counter = recorder.newCounter(List::Splats, recorder.data.splatCapacity);
  recorder.data.splatCounter = counter.address;

  const Culling culling{.pyramid = plan.data.onlyHidden != 0 ? kNone : pyramid};
  std::optional<DeviceList> splats;
  std::optional<DeviceList> anchors;
  if (plan.splats.groups > 0) splats = cullGroups(recorder, plan.splats, culling, recorder.workspace.visibleSplats);
  if (plan.anchors.groups > 0) anchors = cullGroups(recorder, plan.anchors, culling, recorder.workspace.visibleAnchors);
  if (splats || anchors) {
    recorder.lap(&StageTimes::cull);
    recorder.barrier(Barrier::Dispatches);
  }

  const auto run = [&](const Kernel& kernel, const DeviceList& groups) {
    recorder.run(kernel, ProjectCall{groups.items.address, groups.counter.address, pyramid, plan.mostSplatsEach},
                 groups.counter);
  };
  if (splats) run(kProjectSplats, *splats);
  if (anchors) run(kDecodeAnchors, *anchors);
  if (projectOthers) projectOthers(pyramid);
  recorder.lap(&StageTimes::project);
  return counter;
}

}  // namespace terrazzo::gpu
