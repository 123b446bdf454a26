#pragma once

#include "terrazzo/io/gltf/document.h"
#include "terrazzo/io/texture_images.h"

namespace terrazzo::gltf {

// A negative index gives glTF's default material. Its images are requested from `images`, which must be read while
// `document` lives. Throws Error.
Material readMaterial(const Document& document, int index, TextureImages& images);

}  // namespace terrazzo::gltf
