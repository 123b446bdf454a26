// Joins models of one kind into one, in the order given.
#pragma once

#include <vector>

#include "terrazzo/model/gaussians.h"
#include "terrazzo/model/mesh.h"
#include "terrazzo/model/point_cloud.h"
#include "terrazzo/model/triangle_splats.h"

namespace terrazzo {

// Face colours become vertex colours, on vertices of their own.
void moveFaceColorsToVertices(Mesh& mesh);

// The result has the highest SH degree among the parts; the others gain zeros, which changes no colour.
// A model has one anti-aliasing mode and neither converts to the other, so the mode of most splats wins.
Gaussians merged(std::vector<Gaussians> parts);
TriangleSplats merged(std::vector<TriangleSplats> parts);

// The result has the first part's material, and normals and UVs only if every part has them. A part without colours
// gains white ones. Face colours that meet vertex colours become vertex colours, on vertices of their own.
Mesh merged(std::vector<Mesh> parts);

// The result has normals only if every part has them. A part without colours gains white ones if another has any.
PointCloud merged(std::vector<PointCloud> parts);

}  // namespace terrazzo
