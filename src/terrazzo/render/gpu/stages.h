// The stages of a pass. Each is in the folder of its shaders, and docs/renderer.md describes them. No stage waits for
// the one before unless it reads its results.
#pragma once

#include "terrazzo/render/gpu/recorder.h"

namespace terrazzo::gpu {

// Records all of them.
RecordedPass recordPass(const PassPlan& plan, Gpu& gpu, Workspace& workspace, Commands& commands);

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

// The groups of a run that may show, in `buffer`.
DeviceList cullGroups(Recorder& recorder, const DrawRun& run, const Culling& culling, Memory& buffer);

void makeRoomForPyramids(Recorder& recorder);
void buildPyramid(Recorder& recorder, PyramidCall sources);

// mesh/

// These record the fills that the rest relies on.
void clearOccluders(Recorder& recorder);
void clearSamples(Recorder& recorder);

void rasterizeOccluders(Recorder& recorder, const DrawRun& run, const Culling& culling);

// Leaves the depths of the samples, and for each sample a chain of shaded fragments from near to far.
void rasterizeMeshes(Recorder& recorder, uint pyramid);

// project/

void splitGradients(Recorder& recorder);

// Leaves a record and a depth key for each splat in view. Returns their counter.
Memory projectSplats(Recorder& recorder, uint pyramid);

// bin/

// Decides how many splats have room, and records a fill.
void makeRoomForBins(Recorder& recorder);

// Leaves the range of each bin's entries. Returns the entries, which are in order of depth within a bin.
Address binSplats(Recorder& recorder, const Memory& splatCounter);

// blend/

void blend(Recorder& recorder, Address entries);

// shadow/

void packShadow(Recorder& recorder);

}  // namespace terrazzo::gpu
