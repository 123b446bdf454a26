// Bakes a matrix into a model, so that it looks as it did when the matrix placed it.
#pragma once

#include "terrazzo/model/gaussians.h"
#include "terrazzo/model/mesh.h"
#include "terrazzo/model/point_cloud.h"
#include "terrazzo/model/triangle_splats.h"

namespace terrazzo {

// Covariance becomes M S M^T for any affine M, and SH turn by M's orthogonal factor. Flat splats stay flat.
// The identity changes no bit, and a translation changes only positions.
Gaussians transformed(Gaussians gaussians, const Mat4d& newFromOld);

// Transforms the covariance of one splat, and leaves its position and SH unchanged.
void reshape(Gaussians& gaussians, size_t splat, const Mat3d& linear);

// The SH are rotated as those of Gaussians are.
TriangleSplats transformed(TriangleSplats splats, const Mat4d& newFromOld);

// A mirroring matrix also reverses the winding, so that front faces stay in front. The identity changes no bit.
Mesh transformed(Mesh mesh, const Mat4d& newFromOld);

PointCloud transformed(PointCloud cloud, const Mat4d& newFromOld);

// Whether floats around `point` lie a thousandth of a unit apart or more, as they do at map coordinates.
inline bool isFarOut(const Vec3d& point) { return glm::any(glm::greaterThanEqual(glm::abs(point), Vec3d(8192))); }

}  // namespace terrazzo
