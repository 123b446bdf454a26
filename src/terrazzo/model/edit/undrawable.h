// Finds and removes primitives whose values cannot be drawn. The rest keep their order.
#pragma once

#include <map>
#include <string>

#include "terrazzo/model/gaussians.h"
#include "terrazzo/model/mesh.h"
#include "terrazzo/model/point_cloud.h"
#include "terrazzo/model/triangle_splats.h"

namespace terrazzo {

// Drops splats with a NaN, a zero quaternion, or an infinity that means neither full opacity nor zero thickness. Counts
// them by reason in `dropped`.
void dropUndrawable(Gaussians& gaussians, std::map<std::string, size_t>& dropped);

// Drops splats with a NaN, a sigma that is not positive, or an infinity that does not mean full opacity.
void dropUndrawable(TriangleSplats& splats, std::map<std::string, size_t>& dropped);

// Whether dropUndrawable would leave the mesh as it is.
bool isFinite(const Mesh& mesh);

// Drops the triangles with a corner that is not finite. Normals, UVs and colours that are not finite become zero.
void dropUndrawable(Mesh& mesh, std::map<std::string, size_t>& dropped);

// Drops the points that are not finite. Normals and colours that are not finite become zero.
void dropUndrawable(PointCloud& cloud, std::map<std::string, size_t>& dropped);

}  // namespace terrazzo
