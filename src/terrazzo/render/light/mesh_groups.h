// The bounds of a frame's meshes, and their division into groups that share a light probe or an occlusion volume.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/model/model.h"
#include "terrazzo/render/prepared/derived_cache.h"

namespace terrazzo {

// Both take a mesh, and return an empty box if it has no finite vertex.
Box boxOfMesh(const SharedModel& mesh, DerivedCache& cache);
Box worldBoxOf(const Instance& mesh, DerivedCache& cache);

bool isLitMesh(const Instance& instance);

// Returns whether the instance is a mesh that stops light, and with `onlyLit` a lit one.
bool castsShadows(const Instance& instance, bool onlyLit);

struct MeshGroup {
  std::vector<Instance> instances;
  Box box;  // in the world
};

// The meshes of one id make a group. If that gives more than `most`, those that are near each other are joined.
std::vector<MeshGroup> groupMeshes(std::span<const Instance> instances, bool onlyLit, size_t most, DerivedCache& cache);

}  // namespace terrazzo
