// Occluders: the simple meshes that stand in for objects in occlusion culling.
#pragma once

#include "terrazzo/io/load_options.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo {

// A mesh that lies around `origin`, which keeps the precision of map coordinates.
struct RoughMesh {
  Mesh mesh;
  Vec3d origin{0};
};

// Joins all the meshes of a file. Throws FileError if it cannot be read, or has no triangles to serve as `role`.
RoughMesh loadRoughMesh(const std::filesystem::path& file, const char* role, const LoadOptions& options);

// Gives the mesh the usual margin.
std::shared_ptr<const Occluder> occluderOf(RoughMesh rough);

// Loads the value of SceneObject::loadedOccluder. Throws FileError if the file cannot be read or has no triangles.
std::shared_ptr<const Occluder> loadOccluder(const std::filesystem::path& file, const LoadOptions& options = {});

// Adds the object's occluder to `list`, unless it has none, or is shown in a way that lets light through or changes its
// shape. The object's own instances are those of `list` from `firstInstance` on.
void addOccluder(const PlacedObject& placed, size_t firstInstance, DrawList& list);

}  // namespace terrazzo
