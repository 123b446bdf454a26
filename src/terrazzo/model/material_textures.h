// Lets code loop over the texture slots of a material.
#pragma once

#include <array>

#include "terrazzo/model/material.h"

namespace terrazzo {

// Returns pointers to all the textures of a Material, const or not, including those that have no image.
template <class AnyMaterial>
auto texturesOf(AnyMaterial& material) {
  return std::array{&material.baseColorTexture, &material.metallicRoughnessTexture, &material.normalTexture,
                    &material.occlusionTexture, &material.emissiveTexture};
}

}  // namespace terrazzo
