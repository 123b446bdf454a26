// Reduces an SH texture to one view-independent colour per texel, for export and previews.
#pragma once

#include <vector>

#include "terrazzo/model/sh_texture/sh_texture.h"

namespace terrazzo {

using ByteColor = glm::vec<3, uint8_t>;

// Returns a colour for each texel of the mesh's SH texture: the tinted, sRGB-encoded mean over the side that it was
// seen from. That side is the front, unless the mesh is two-sided and the coefficients clearly say otherwise.
std::vector<ByteColor> frontColors(const Mesh& mesh);

// Averages the colours of each face's texels. The results are from 0 to 1.
std::vector<Vec3> meansByFace(const TexelLayout& layout, std::span<const ByteColor> colors);

// Replaces a mesh's SH texture by face colours, which are the means of its frontColors().
Mesh withFrontFaceColors(Mesh mesh);

}  // namespace terrazzo
