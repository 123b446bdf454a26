// The stages of a pass on the GPU: cull, mesh, project, bin (with the depth sort) and blend. Each is in the folder of
// its shaders, and docs/internals/renderer.md describes them. A stage waits for the one before only if it reads its
// results.
#pragma once

#include "terrazzo/render/gpu/recorder.h"

namespace terrazzo::gpu {

// Records all the stages of a pass.
RecordedPass recordPass(const PassPlan& plan, Gpu& gpu, Workspace& workspace, Commands& commands);

// Projects splats that are not in a resident model's planes, as project_splats.comp does with those that are.
using ProjectOthers = std::function<void(uint pyramid)>;

// Records the stages up to the blend, and returns the entries of binSplats().
Address recordStages(Recorder& recorder, const ProjectOthers& projectOthers = {});

// A list that the device fills.
struct DeviceList {
  Memory items;
  Memory counter;
};

// cull/

struct Culling {
  uint pyramid = kNone;
  uint takes = kAllGroups;
  bool ofOccluders = false;
  bool isCounted = true;
};

// Lists the groups of a run that may be visible, in `buffer`.
DeviceList cullGroups(Recorder& recorder, const DrawRun& run, const Culling& culling, Memory& buffer);

void makeRoomForPyramids(Recorder& recorder);
// Call makeRoomForPyramids() first.
void buildPyramid(Recorder& recorder, PyramidCall sources);

// mesh/

// Each of these clears the buffers of the matching rasterize function below, and must come before it.
void clearOccluders(Recorder& recorder);
void clearSamples(Recorder& recorder);

void rasterizeOccluders(Recorder& recorder, const DrawRun& run, const Culling& culling);

// Rasterizes and shades the meshes. It leaves each sample's opaque depth, and its list of fragments from near to far.
void rasterizeMeshes(Recorder& recorder, uint pyramid);

// project/

void decomposeDeformation(Recorder& recorder);

// Projects the splats, and leaves a record and a depth key for each one in view. Returns their counter.
Memory projectSplats(Recorder& recorder, uint pyramid, const ProjectOthers& projectOthers);

// bin/

// Sets the capacity for splats, and clears the bins. It must come before projectSplats(), binSplats() and blend().
void makeRoomForBins(Recorder& recorder);

// Sorts the splats by depth and bins them. It leaves each bin's range of entries, and returns the entries, which are in
// order of depth within a bin.
Address binSplats(Recorder& recorder, const Memory& splatCounter);

// blend/

// These return the height of a block in the forward and in the backward pass, as blend/pixel.glsl has them.
uint blendRows(const Recorder& recorder);
uint backwardRows(const Recorder& recorder);

void blend(Recorder& recorder, Address entries);

// shadow/

void packShadow(Recorder& recorder);

}  // namespace terrazzo::gpu
