// What the readers of PLY, OFF and STL share: vertices and faces with colours, but no materials.
#pragma once

#include <span>

#include "terrazzo/model/asset.h"

namespace terrazzo {

// What to subtract from positions before they become floats: zero, or the centre of a model in map coordinates.
Vec3d chooseOrigin(std::span<const Vec3d> positions);

// Cuts the polygon whose corners index `positions` into triangles; fewer than three corners give none.
// Throws Error if a corner is no such index.
void addPolygon(std::span<const double> corners, const std::vector<Vec3>& positions, std::vector<Triangle>& triangles);

// One two-sided part: drawn as stored if it has colours, and white and lit if not.
Asset plainMeshAsset(Mesh mesh, size_t degenerateFaces = 0);

// The vertices of a file without faces as a point cloud, with those that cannot be drawn dropped and counted.
Asset pointAsset(Mesh vertices);

}  // namespace terrazzo
