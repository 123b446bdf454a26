// The reference shading of mesh fragments: materials, textures and lights.
#pragma once

#include "terrazzo/model/mesh.h"
#include "terrazzo/render/prepared/mip_chain.h"
#include "terrazzo/render/reference/primitive.h"

namespace terrazzo::reference {

// A point on a triangle.
struct SurfacePoint {
  size_t triangle = 0;
  Mat3d corners;  // as columns, in the camera's frame
  bool front = true;
  Vec3d sight;     // the unit direction of the ray
  Vec3d weights;   // barycentric
  Vec3d weightsX;  // their screen-space derivatives
  Vec3d weightsY;
};

// Gives a fragment's colour, alpha and normal.
Fragment shade(const Mesh& mesh, const MaterialMips& mips, const SurfacePoint& point, const Placement& placement);

}  // namespace terrazzo::reference
