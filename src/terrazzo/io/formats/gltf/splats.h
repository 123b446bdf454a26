// KHR_gaussian_splatting, its early drafts, and its SPZ compression.
#pragma once

#include "terrazzo/io/formats/gltf/document.h"
#include "terrazzo/model/gaussians.h"

namespace terrazzo::gltf {

// Returns nothing if the primitive holds no splats. They stay in the frame of their node. Throws Error.
std::optional<Gaussians> readSplats(const Document& document, const JsonField& primitive,
                                    std::vector<std::string>& warnings);

}  // namespace terrazzo::gltf
