// Builds the models that debug views draw in place of a model, or over it. Each is in the model's own frame.
#pragma once

#include "terrazzo/model/model.h"

namespace terrazzo {

// A point for each splat or vertex, in its colour.
PointCloud pointsOf(const Model& model);

// The same points, coloured by their index in the file.
PointCloud pointIndicesOf(const Model& model);

// A solid box for each Gaussian, which extends one standard deviation along each of its axes.
Mesh boxesOf(const Gaussians& gaussians);

// The edges of a box around each chunk of splats, points or triangles.
Mesh chunkBoundsOf(const Model& model);

Mesh wireframeOf(const Mesh& mesh);

// A heat map, from dark blue at 0, through red, to pale yellow at 1.
Vec3 heatColor(float share);

}  // namespace terrazzo
