#pragma once

#include "terrazzo/io/formats/gltf/document.h"
#include "terrazzo/model/rig/deformable.h"

namespace terrazzo::gltf {

// How a node bends its mesh.
struct Bending {
  std::span<const double> morphWeights;  // at rest, one a target
  size_t joints = 0;                     // none without a skin
};

// The mesh is neither morphed nor skinned, except that its UVs and colours have the morph weights at rest.
struct Primitive {
  Mesh mesh;
  std::vector<Deformable::MorphTarget> targets;
  std::vector<Deformable::Influence> influences;
};

// Positions, triangles and vertex attributes, with only the vertices that are used. Points give vertices
// alone. Lines give an empty mesh, and are counted in `dropped`. Throws Error.
Primitive readPrimitive(const Document& document, const JsonField& primitive, const Bending& bending,
                        std::map<std::string, size_t>& dropped);

}  // namespace terrazzo::gltf
