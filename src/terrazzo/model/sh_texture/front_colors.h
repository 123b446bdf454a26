// One colour for each texel of an SH texture, for where there is no view to ask.
#pragma once

#include <vector>

#include "terrazzo/model/sh_texture/sh_texture.h"

namespace terrazzo {

using ByteColor = glm::vec<3, uint8_t>;

// By texel of a mesh with an SH texture: the sRGB-encoded mean over the side that it was seen from, tinted. That side
// is the front, unless the mesh is two-sided and the coefficients clearly say otherwise.
std::vector<ByteColor> frontColors(const Mesh& mesh);

// From 0 to 1.
std::vector<Vec3> meansByFace(const TexelLayout& layout, std::span<const ByteColor> colors);

// A mesh with an SH texture as one with the mean of those on each face, its tint included.
Mesh withFrontFaceColors(Mesh mesh);

}  // namespace terrazzo
