// EXT_meshopt_compression and KHR_meshopt_compression.
#pragma once

#include "terrazzo/io/formats/gltf/properties.h"

namespace terrazzo::gltf {

// Returns the extension's object, if the buffer view has one.
std::optional<JsonField> meshoptCompression(const JsonField& view);

// The size of what decodeMeshopt() gives. Throws Error.
size_t meshoptDecodedSize(const JsonField& compression);

// Throws Error.
Bytes decodeMeshopt(const JsonField& compression, ByteView stream);

}  // namespace terrazzo::gltf
