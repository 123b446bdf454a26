#pragma once

#include "terrazzo/io/formats/common/texture_images.h"
#include "terrazzo/io/formats/gltf/document.h"

namespace terrazzo::gltf {

// The material of a primitive. Its images are requested from `images`, which must be read while `document` lives.
// Throws Error.
Material readMaterial(const Document& document, const JsonField& primitive, TextureImages& images);

}  // namespace terrazzo::gltf
