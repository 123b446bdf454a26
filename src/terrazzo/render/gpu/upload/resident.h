// What stays in the device's memory for as long as its source lives. Each function uploads its source once, and
// throws DeviceError if there is no room. None of the results points into its source.
#pragma once

#include "terrazzo/deform/binding.h"
#include "terrazzo/render/gpu/gpu.h"
#include "terrazzo/render/gpu/layout/pass.h"
#include "terrazzo/render/prepared/derived_cache.h"

namespace terrazzo::gpu {

struct ResidentModel {
  Memory memory;
  std::vector<std::shared_ptr<const void>> textures;
  double nearPlane = 0;  // see modelNearPlane()
  size_t groups = 0;
  size_t primitives = 0;  // for anchors, all the splats that they can give
  Address balls = 0;
  int shDegree = 0;

  // These have what no instance changes. Anchors use the first two, and a mesh uses only the third.
  SplatDraw splats{};
  AnchorDraw anchors{};
  MeshDraw mesh{};
  bool hasShTexture = false;
};

struct ResidentBinding {
  Memory memory;
  BindingData data{};
};

// For a lens that bends straight lines. The fields are those of PassData.
struct ResidentLens {
  Memory memory;
  Address seenPixels = 0;
  Address rays = 0;
  Address cones = 0;
  uint seenBlocksAcross = 0;
  uint rayStride = 0;
};

// Throws Error if the model is invalid.
std::shared_ptr<const ResidentModel> residentModel(const SharedModel& model, Gpu& gpu, DerivedCache& cache);
std::shared_ptr<const ResidentModel> residentOccluder(const SharedModel& mesh, Gpu& gpu, DerivedCache& cache);

std::shared_ptr<const ResidentBinding> residentBinding(const std::shared_ptr<const Binding>& binding, Gpu& gpu, DerivedCache& cache);

// `lens` is of DerivedCache::lensOf(). Only triangles need rays.
std::shared_ptr<const ResidentLens> residentLens(const std::shared_ptr<const Camera>& lens, bool withRays, Gpu& gpu, DerivedCache& cache);

}  // namespace terrazzo::gpu
