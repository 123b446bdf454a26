// Builds models from the caller's arrays. Each function raises ValueError for what could not be drawn.
#pragma once

#include "arrays.h"
#include "models.h"

namespace terrazzo::python {

using Given = const std::optional<ArrayLike>&;

// Each returns the model with the given arrays in place of its own.
ModelOf<Gaussians> changedGaussians(Gaussians splats, Given positions, Given logScales, Given rotations,
                                    Given opacityLogits, Given sh);
ModelOf<TriangleSplats> changedTriangleSplats(TriangleSplats splats, Given positions, Given sigmas, Given opacityLogits,
                                              Given sh);
ModelOf<PointCloud> changedPoints(PointCloud cloud, Given positions, Given normals, Given colors);
ModelOf<Mesh> changedMesh(Mesh mesh, Given positions, Given triangles, Given normals, Given colors, Given uvs);

// Mesh.__init__
void makeMesh(ModelOf<Mesh>* self, const ArrayLike& positions, const ArrayLike& triangles, Given normals, Given colors,
              Given uvs, Given baseColor, Given texture, float metallic, float roughness);

}  // namespace terrazzo::python
