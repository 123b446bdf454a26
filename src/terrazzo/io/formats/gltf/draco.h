// KHR_draco_mesh_compression.
#pragma once

#include "terrazzo/io/formats/gltf/accessor.h"

namespace terrazzo::gltf {

// What a compressed primitive holds in place of its accessors.
struct DracoPrimitive {
  std::map<std::string, PackedArray, std::less<>> attributes;
  PackedArray indices;  // none for a point cloud
};

// Returns nothing if the primitive is not compressed. Throws Error.
std::optional<DracoPrimitive> decodeDraco(const Document& document, const JsonField& primitive);

}  // namespace terrazzo::gltf
