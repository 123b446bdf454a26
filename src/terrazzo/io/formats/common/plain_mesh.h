// What the readers of PLY, OFF and STL share: vertices and faces with colours, but no materials.
#pragma once

#include <span>

#include "terrazzo/model/asset.h"

namespace terrazzo {

// Returns the point to subtract from positions before they become floats. It is zero, or the centre of a model in map
// coordinates.
Vec3d chooseOrigin(std::span<const Vec3d> positions);

// Cuts the polygon whose corners index `positions` into triangles; fewer than three corners give none.
// Throws Error if a corner is no such index.
void addPolygon(std::span<const double> corners, const std::vector<Vec3>& positions, std::vector<Triangle>& triangles);

// Makes an asset of one two-sided part. It is unlit if the mesh has colours, and otherwise white and lit.
Asset plainMeshAsset(Mesh mesh, size_t degenerateFaces = 0, std::vector<std::string> warnings = {});

// Makes a point cloud of the vertices of a file without faces. Those that cannot be drawn are dropped and counted.
Asset pointAsset(Mesh vertices, std::vector<std::string> warnings = {});

}  // namespace terrazzo
