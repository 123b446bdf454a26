#pragma once

#include "terrazzo/render/cpu/canvas.h"
#include "terrazzo/render/cpu/entry_sort.h"
#include "terrazzo/render/cpu/mesh_bin.h"
#include "terrazzo/render/cpu/projected_splats.h"
#include "terrazzo/render/frame.h"

namespace terrazzo::cpu {

struct TapLog;

// A bin's work and a thread's memory for it.
struct Bin {
  const Draws* draws = nullptr;
  const ProjectedSplats* projected = nullptr;
  TapLog* tapLog = nullptr;  // in training
  bool withNormals = false;  // as a layer
  SortedEntries splats;      // front to back
  SortedEntries triangles;   // in the order of their slots
  Canvas canvas;
  MeshBin meshes;
  BinRays rays;  // if the view is curved and the bin has triangles
};

// Fills bin.canvas.pixels in each layer of `frame` that is not empty.
void drawBin(Bin& bin, Frame& frame);

// Only finds which of its triangles each sample shows.
void rasterizeBin(Bin& bin);

}  // namespace terrazzo::cpu
