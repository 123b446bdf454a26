// Draws one bin (screen tile): rasterizes its triangles, blends them with its sorted splats, and stores its pixels.
#pragma once

#include "terrazzo/render/cpu/bin/entry_sort.h"
#include "terrazzo/render/cpu/blend/canvas.h"
#include "terrazzo/render/cpu/mesh/mesh_bin.h"
#include "terrazzo/render/cpu/project/projected_splats.h"
#include "terrazzo/render/frame.h"

namespace terrazzo::cpu {

struct TapLog;

// The bin that a thread is drawing, and that thread's working memory.
struct Bin {
  const Draws* draws = nullptr;
  const ProjectedSplats* projected = nullptr;
  TapLog* tapLog = nullptr;  // set only in training
  bool withNormals = false;  // a layer of the frame needs normals
  bool withDepthBuffer = false;
  size_t blendedPairs = 0;  // since the frame began
  SortedEntries splats;     // front to back
  SortedEntries triangles;  // in the order of their slots
  Canvas canvas;
  MeshBin meshes;
  BinRays rays;  // if the view is curved and the bin has triangles

  // Returns whether triangles or a depth buffer must be interleaved with the splats.
  bool withMeshes() const { return !triangles.empty() || withDepthBuffer; }
};

// Starts bin (x, y): sets its rectangle of pixels, and gathers its triangles.
inline void enterBin(std::span<const BinLists> triangleLists, int x, int y, Bin& bin) {
  const View& view = bin.draws->view;
  bin.canvas.pixels = {x * kBinWidth, y * kBinHeight, std::min((x + 1) * kBinWidth, view.width) - 1,
                       std::min((y + 1) * kBinHeight, view.height) - 1};
  gatherEntries(triangleLists, x, y, bin.triangles);
  sortEntries(bin.triangles);
}

// Fills bin.canvas.pixels in each layer of `frame` that is not empty.
void drawBin(Bin& bin, Frame& frame);

// Rasterizes the bin's triangles without shading or blending them, to find which one each sample shows.
void rasterizeBin(Bin& bin);

// Rasterizes the bin's triangles and depth buffer into the pyramid's finest level, as the depth from which each block
// is hidden. It tests every sample, or only one per pixel.
void rasterizeDepth(Bin& bin, bool everySample, DepthPyramid& pyramid);

}  // namespace terrazzo::cpu
