// Dispatches the kernels that rasterize occluders, and that rasterize and shade meshes.
#include <cassert>

#include "terrazzo/render/gpu/stages.h"

namespace terrazzo::gpu {
namespace {

constexpr Kernel kRasterSmall{"raster_small", kWithCurvedLens | kWithManyViews};
constexpr Kernel kRasterTiles{"raster_tiles", kWithCurvedLens | kWithManyViews};
// This and the weighing need no view, since they take all views as one tall picture.
constexpr Kernel kCollectOpaque{"collect_opaque"};
constexpr Kernel kShadeFragments{"shade_fragments", kWithCurvedLens | kWithSurfaces | kWithShTextures | kWithShadows |
                                                        kWithEnvironment | kWithManyViews};
constexpr Kernel kWeighFragments{"weigh_fragments"};

struct Triangles {
  DeviceList groups;
  Memory tileCounter;
  RasterCall call;
};

// Culls a run of draws, and records the first, depth-only rasterization of what is left.
Triangles rasterizeDepths(Recorder& recorder, const DrawRun& run, const Culling& culling, uint pyramid, uint writes) {
  Workspace& workspace = recorder.workspace;
  const size_t capacity = workspace.capacityOf(List::Tiles);
  Triangles triangles{cullGroups(recorder, run, culling, workspace.visibleTriangles),
                      recorder.newCounter(List::Tiles, capacity)};
  triangles.call = {triangles.groups.items.address,
                    triangles.groups.counter.address,
                    recorder.room(workspace.tiles, capacity * sizeof(uvec2)).address,
                    triangles.tileCounter.address,
                    static_cast<uint>(capacity),
                    writes,
                    pyramid};
  recorder.barrier(Barrier::Dispatches);
  recorder.run(kRasterSmall, triangles.call, triangles.groups.counter);
  recorder.barrier(Barrier::Dispatches);
  recorder.run(kRasterTiles, triangles.call, triangles.tileCounter);
  return triangles;
}

}  // namespace

void clearOccluders(Recorder& recorder) {
  const Memory depths = recorder.room(recorder.workspace.occluderDepths, recorder.pixels() * sizeof(uint));
  recorder.data.occluderDepths = depths.address;
  recorder.fill(depths, kNone);
}

void clearSamples(Recorder& recorder) {
  const size_t plane = Allocator::aligned(recorder.pixels() * kSamples * sizeof(uint));
  const size_t lists = Allocator::aligned(recorder.pixels() * sizeof(uint));
  const Memory samples = recorder.room(recorder.workspace.samples, 2 * plane + 2 * lists);
  recorder.data.sampleDepths = samples.address;
  recorder.data.sampleRanks = samples.address + plane;
  recorder.data.fragmentLists = samples.address + 2 * plane;
  recorder.data.nearestFragments = samples.address + 2 * plane + lists;
  recorder.fill(samples, kNone);
}

void rasterizeOccluders(Recorder& recorder, const DrawRun& run, const Culling& culling) {
  assert(recorder.data.occluderDepths != 0 && "call clearOccluders() before rasterizeOccluders()");
  rasterizeDepths(recorder, run, culling, culling.pyramid, kWriteOccluder);
}

void rasterizeMeshes(Recorder& recorder, uint pyramid) {
  assert(recorder.data.sampleDepths != 0 && "call clearSamples() before rasterizeMeshes()");
  Workspace& workspace = recorder.workspace;
  PassData& data = recorder.data;
  const size_t capacity = workspace.capacityOf(List::Fragments);
  const Memory counter = recorder.newCounter(List::Fragments, capacity);
  data.fragmentCounter = counter.address;
  data.fragmentCapacity = static_cast<uint>(capacity);
  data.fragments = recorder.room(workspace.fragments, capacity * kFragmentPlanes * sizeof(vec4)).address;
  if ((recorder.plan.features & kWithSurfaces) != 0)
    data.fragmentSurfaces = recorder.room(workspace.fragmentSurfaces, capacity * sizeof(vec4)).address;

  const Culling culling{.pyramid = data.onlyHidden != 0 ? kNone : pyramid};
  Triangles triangles = rasterizeDepths(recorder, recorder.plan.meshes, culling, pyramid, kWriteDepth);
  triangles.call.writes = kWriteFragments;
  recorder.barrier(Barrier::Shaders);
  recorder.run(kRasterSmall, triangles.call, triangles.groups.counter);
  recorder.run(kRasterTiles, triangles.call, triangles.tileCounter);
  if (recorder.plan.opaqueMeshes.groups > 0) {
    recorder.barrier(Barrier::Shaders);
    recorder.run(kCollectOpaque, NoCall{}, recorder.rowsOfPixels());
  }
  recorder.barrier(Barrier::Dispatches);
  recorder.run(kShadeFragments, NoCall{}, counter);
  recorder.barrier(Barrier::Shaders);
  recorder.run(kWeighFragments, NoCall{}, counter);
}

}  // namespace terrazzo::gpu
