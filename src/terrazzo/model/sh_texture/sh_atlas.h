// Bakes an SH texture into an ordinary texture atlas, which any program can draw.
#pragma once

#include <vector>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

inline constexpr int kMaxAtlasSide = 8192;

// Returns an unlit mesh for each page of an atlas of the mesh's frontColors(), tint included. Bilinear filtering of the
// atlas reproduces the hybrid interpolation of the SH texture.
std::vector<Mesh> atlasMeshesOf(const Mesh& mesh, int maxSide = kMaxAtlasSide);

}  // namespace terrazzo
