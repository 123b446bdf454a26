// A coloured surface from a capture. docs/surfaces.md describes the method.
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
  std::vector<Camera> cameras;         // if empty, it picks its own
  std::optional<Viewpoint> viewpoint;  // of its own; if absent, outside and in whatever looks like a room
  std::optional<size_t> faces;         // the most
  std::optional<double> voxel;         // in scene units; if absent, it follows the area, the detail and `faces`
  double minPiece = 0.01;              // pieces under this share of the largest are dropped
  ProgressListener progress;
  DeviceChoice device;  // draws the depth views; Auto leaves a small job to the CPU
};

struct Surface {
  Mesh mesh;        // with sRGB-encoded vertex colours, unless the capture has no colour
  Vec3d origin{0};  // of the mesh, in the world; zero unless floats could not hold the positions
  double voxel = 0;
  size_t views = 0;
  size_t droppedPieces = 0;
  std::vector<std::string> warnings;   // one line each
  std::optional<DeviceReport> device;  // absent for depth maps, which need no drawing
};

// Both give the same result with any number of threads. They throw Error if they find no surface, or if it would not
// fit in memory. The second takes the views that have depth maps, and no cameras from the options.
Surface makeSurface(std::span<const Instance> instances, const SurfaceOptions& options = {});
Surface makeSurface(std::span<const DatasetView> views, const SurfaceOptions& options = {});

}  // namespace terrazzo
