#pragma once

#include "terrazzo/render/cpu/bin/entry_sort.h"
#include "terrazzo/render/cpu/blend/canvas.h"
#include "terrazzo/render/cpu/mesh/mesh_bin.h"
#include "terrazzo/render/cpu/project/projected_splats.h"
#include "terrazzo/render/frame.h"

namespace terrazzo::cpu {

struct TapLog;

// A bin's work and a thread's memory for it.
struct Bin {
  const Draws* draws = nullptr;
  const ProjectedSplats* projected = nullptr;
  TapLog* tapLog = nullptr;  // in training
  bool withNormals = false;  // as a layer
  bool withDepthBuffer = false;
  size_t blendedPairs = 0;  // since the frame began
  SortedEntries splats;     // front to back
  SortedEntries triangles;  // in the order of their slots
  Canvas canvas;
  MeshBin meshes;
  BinRays rays;  // if the view is curved and the bin has triangles

  // Whether anything but splats takes part in the order of depth.
  bool withMeshes() const { return !triangles.empty() || withDepthBuffer; }
};

// Gives the bin its pixels and its triangles.
inline void enterBin(std::span<const BinLists> triangleLists, int x, int y, Bin& bin) {
  const View& view = bin.draws->view;
  bin.canvas.pixels = {x * kBinWidth, y * kBinHeight, std::min((x + 1) * kBinWidth, view.width) - 1,
                       std::min((y + 1) * kBinHeight, view.height) - 1};
  sortEntries(triangleLists, x, y, nullptr, bin.triangles);  // their keys never tie
}

// Fills bin.canvas.pixels in each layer of `frame` that is not empty.
void drawBin(Bin& bin, Frame& frame);

// Only finds which of its triangles each sample shows.
void rasterizeBin(Bin& bin);

// Only finds from what depth its triangles, and its depth buffer, hide each block: at every sample, or at one of each
// pixel.
void rasterizeDepth(Bin& bin, bool everySample, DepthPyramid& pyramid);

}  // namespace terrazzo::cpu
