// Meshes with SH textures.
#pragma once

#include <functional>

#include "terrazzo/model/sh_texture/sh_texture.h"

namespace terrazzo::test {

std::shared_ptr<const TexelLayout> layoutOver(const Mesh& mesh, double spacing);

Vec3d centerOfTexel(const TexelLayout& layout, size_t face, int column, int row);

// Of degree 0, with the colour that `colorAt` gives the centre of each texel.
Mesh texturedWith(const Mesh& mesh, double spacing, const std::function<Vec3(const Vec3d&)>& colorAt);

// Its colours stay between 0 and 1.
Mesh randomlyTextured(const Mesh& mesh, double spacing, int degree, uint32_t seed);

}  // namespace terrazzo::test
