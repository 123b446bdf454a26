#pragma once

#include "terrazzo/io/gltf/document.h"
#include "terrazzo/io/texture_images.h"

namespace terrazzo::gltf {

// The material of a primitive. Its images are requested from `images`, which must be read while `document` lives.
// Throws Error.
Material readMaterial(const Document& document, const JsonField& primitive, TextureImages& images);

}  // namespace terrazzo::gltf
