// Dispatches the kernels of frustum and occlusion culling, and of the depth pyramid.
#include <cassert>

#include "terrazzo/render/gpu/stages.h"

namespace terrazzo::gpu {
namespace {

constexpr Kernel kCullGroups{"cull_groups", kWithCurvedLens | kWithManyViews};
constexpr Kernel kBuildPyramid{"build_pyramid", kWithManyViews, Kernel::Threads::Square};

}  // namespace

DeviceList cullGroups(Recorder& recorder, const DrawRun& run, const Culling& culling, Memory& buffer) {
  DeviceList visible{recorder.room(buffer, run.groups * sizeof(uvec2)), recorder.newCounter()};
  const CullCall call{
      visible.items.address, visible.counter.address, run.first,           run.end,          run.firstGroup, run.groups,
      culling.takes,         culling.pyramid,         culling.ofOccluders, culling.isCounted};
  recorder.run(kCullGroups, call, recorder.threadsFor(run.groups));
  return visible;
}

void makeRoomForPyramids(Recorder& recorder) {
  PassData& data = recorder.data;
  for (uvec2 cells = blocksOf(data.size, kCellSide);; cells = blocksOf(cells, 2)) {
    recorder.pyramidStarts()[data.pyramidLevels++] = data.pyramidSize;
    data.pyramidSize += cells.x * cells.y;
    if (std::max(cells.x, cells.y) <= 2) break;
  }
  const size_t pyramids = recorder.plan.views + recorder.plan.proxies.size();
  data.pyramids = recorder.room(recorder.workspace.pyramids, pyramids * data.pyramidSize * sizeof(float)).address;
}

void buildPyramid(Recorder& recorder, PyramidCall sources) {
  assert(recorder.data.pyramidLevels > 0 && "call makeRoomForPyramids() before buildPyramid()");
  uvec2 cells = blocksOf(recorder.data.size, kCellSide);
  do {
    cells = blocksOf(cells, kPyramidThreadsPerSide);
    recorder.barrier(Barrier::Shaders);
    recorder.run(kBuildPyramid, sources, recorder.forEachView(cells));
    sources.firstLevel += kPyramidStep;
  } while (sources.firstLevel + 1 < recorder.data.pyramidLevels);
  recorder.barrier(Barrier::Shaders);
}

}  // namespace terrazzo::gpu
