// What the debug views draw in place of a model, or beside it. Each is in the model's own frame.
#pragma once

#include "terrazzo/model/model.h"

namespace terrazzo {

// A point for each splat or vertex, in its colour.
PointCloud pointsOf(const Model& model);

// The same points in colours that run through their order in the file.
PointCloud pointIndicesOf(const Model& model);

// A solid box one standard deviation out along each splat's axes.
Mesh boxesOf(const Gaussians& gaussians);

// The edges of a box around each chunk of splats, points or triangles.
Mesh chunkBoundsOf(const Model& model);

Mesh wireframeOf(const Mesh& mesh);

// Dark blue at 0, through red, to pale yellow at 1.
Vec3 heatColor(float share);

}  // namespace terrazzo
