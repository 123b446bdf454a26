// Extracts a coloured mesh from a capture, by fusing depth views. docs/reference/surfaces.md describes the method.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "terrazzo/io/dataset.h"
#include "terrazzo/model/model.h"
#include "terrazzo/render/devices.h"
#include "terrazzo/scene/orbit.h"

namespace terrazzo {

struct SurfaceOptions {
  std::vector<Camera> cameras;         // if empty, cameras are chosen automatically
  std::optional<Viewpoint> viewpoint;  // of automatic cameras; if absent, outside and also in any rooms
  std::optional<size_t> faces;         // the most faces that the mesh may have
  std::optional<double> voxel;         // in scene units; if absent, it follows the area, the detail and `faces`
  double minPiece = 0.01;              // components under this fraction of the largest are dropped
  ProgressListener progress;
  DeviceChoice device;  // draws the depth views; Auto leaves a small job to the CPU

  bool fillHoles = false;      // also makes the mesh manifold; the outer rim of a sheet stays open
  double maxHole = kInfinity;  // the width of the largest hole to fill, in scene units
  std::optional<int> texture;  // the side of a texture to bake, in place of vertex colours

  static constexpr int kMinTexture = 64;
  static constexpr int kMaxTexture = 8192;
};

struct Surface {
  Mesh mesh;        // with sRGB-encoded vertex colours or a texture, unless the capture has no colour
  Vec3d origin{0};  // of the mesh, in the world; zero unless floats could not hold the positions
  double voxel = 0;
  size_t views = 0;
  size_t droppedPieces = 0;
  std::vector<std::string> warnings;   // one line each
  std::optional<DeviceReport> device;  // absent for depth maps, which need no drawing

  // These are counted only if holes are to be filled. A mesh without open borders is watertight.
  size_t filledHoles = 0;
  size_t openBorders = 0;
};

// Both overloads give the same result with any number of threads. They throw Error if they find no surface, or if it
// would not fit in memory. The second uses the views that have depth maps, and ignores the options' cameras.
Surface makeSurface(std::span<const Instance> instances, const SurfaceOptions& options = {});
Surface makeSurface(std::span<const DatasetView> views, const SurfaceOptions& options = {});

}  // namespace terrazzo
