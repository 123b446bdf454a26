// The resident copies of models, bindings and lens tables, which stay in the device's memory while their source lives.
// Each function uploads its source once, and throws DeviceError if there is no room. No result points into its source.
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
  size_t primitives = 0;  // for anchors, every splat that they can decode to
  Address balls = 0;
  int shDegree = 0;

  // These templates hold the fields that all instances share. Anchors use the first two, and a mesh only the third.
  SplatDraw splats{};
  AnchorDraw anchors{};
  MeshDraw mesh{};
  bool hasShTexture = false;
};

// residentModel() takes a mesh's from the cache, if it is there under the mesh's `shTexture`.
struct ResidentShTexture {
  Memory memory;
  ShTextureData data{};
};

struct ResidentBinding {
  Memory memory;
  BindingData data{};
};

// The tables of a curved lens. The fields are those of PassData.
struct ResidentLens {
  Memory memory;
  Address seenPixels = 0;
  Address rays = 0;
  Address cones = 0;
  uint seenBlocksAcross = 0;
  uint rayStride = 0;
};

// Returns the look of a material without its textures, for a mesh without attributes.
MeshLook lookOf(const Material& material);

// Without `withTexels` it uploads only their layout, and leaves `halves` to the caller.
ResidentShTexture uploadShTexture(const ShTexture& texture, bool withTexels, Gpu& gpu);

// Adds the image's owner to `held`. A texture without an image gives null texels.
TextureData residentTexture(const Texture& texture, bool srgb, Gpu& gpu, DerivedCache& cache,
                            std::vector<std::shared_ptr<const void>>& held);

// Uploads an array that belongs to `source`, which has no other.
std::shared_ptr<const Memory> residentArray(const std::shared_ptr<const void>& source, std::span<const std::byte> bytes,
                                            const std::string& what, Gpu& gpu, DerivedCache& cache);

// Throws Error if the model is invalid.
std::shared_ptr<const ResidentModel> residentModel(const SharedModel& model, Gpu& gpu, DerivedCache& cache);
std::shared_ptr<const ResidentModel> residentOccluder(const SharedModel& mesh, Gpu& gpu, DerivedCache& cache);

std::shared_ptr<const ResidentBinding> residentBinding(const std::shared_ptr<const Binding>& binding, Gpu& gpu,
                                                       DerivedCache& cache);

// `lens` must come from DerivedCache::lensOf(). Splats alone need no rays.
std::shared_ptr<const ResidentLens> residentLens(const std::shared_ptr<const Camera>& lens, bool withRays, Gpu& gpu,
                                                 DerivedCache& cache);

}  // namespace terrazzo::gpu
