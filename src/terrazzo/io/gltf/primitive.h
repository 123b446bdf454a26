#pragma once

#include "terrazzo/io/gltf/document.h"
#include "terrazzo/model/asset.h"

namespace terrazzo::gltf {

// The shape that a node gives its mesh.
struct Pose {
  std::vector<double> morphWeights;
  std::vector<Mat4d> modelFromBind;  // a joint; empty without a skin
};

// Positions, triangles and vertex attributes, with only the vertices that are used. Points give vertices
// alone. Lines give an empty mesh, and are counted in `dropped`. Throws Error.
Mesh readPrimitive(const Document& document, const JsonField& primitive, const Pose& pose,
                   std::map<std::string, size_t>& dropped);

}  // namespace terrazzo::gltf
