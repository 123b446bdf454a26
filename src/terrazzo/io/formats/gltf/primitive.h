#pragma once

#include "terrazzo/io/formats/gltf/document.h"
#include "terrazzo/model/rig/deformable.h"

namespace terrazzo::gltf {

// The morphing and skinning that a node applies to its mesh.
struct MorphAndSkin {
  std::span<const double> morphWeights;  // the default weight of each morph target
  size_t joints = 0;                     // 0 without a skin
};

// The mesh is neither morphed nor skinned, except that the default morph weights are applied to its UVs and colours.
struct Primitive {
  Mesh mesh;
  std::vector<Deformable::MorphTarget> targets;
  std::vector<Deformable::Influence> influences;
};

// Reads positions, triangles and vertex attributes, and keeps only the vertices that are used. Points give vertices
// alone. Lines give an empty mesh, and are counted in `dropped`. Throws Error.
Primitive readPrimitive(const Document& document, const JsonField& primitive, const MorphAndSkin& deformation,
                        std::map<std::string, size_t>& dropped);

}  // namespace terrazzo::gltf
