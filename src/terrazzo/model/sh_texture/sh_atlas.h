// An SH texture as an ordinary one, which any program draws.
#pragma once

#include <vector>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

inline constexpr int kMaxAtlasSide = 8192;

// A mesh with an SH texture as an unlit mesh for each page of an atlas of its front colours, its tint included.
// Bilinear filtering of the atlas is the hybrid interpolation of the texture.
std::vector<Mesh> atlasMeshesOf(const Mesh& mesh, int maxSide = kMaxAtlasSide);

}  // namespace terrazzo
