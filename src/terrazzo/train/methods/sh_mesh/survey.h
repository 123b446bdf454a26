// What the photographs show of a mesh, before it has a texture.
#pragma once

#include "terrazzo/io/dataset.h"
#include "terrazzo/io/dataset/photo_cache.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

struct SurveyedMesh {
  // Only positions and triangles. Neighbours follow each other, so that what a view sees lies together in memory, and
  // no face is so large that one spacing would not suit all of it.
  Mesh mesh;
  size_t ownFaces = 0;  // the rest are a backdrop: the parts of a box around it all that show where the mesh does not

  std::vector<double> footprints;  // of each face: how wide a pixel is there, on average; 0 if no view shows it
  std::vector<Vec3> colors;        // likewise its mean colour
  double usualFootprint = 0;
};

// Takes the meshes of the workspace's fixed list, and sets its origin, extent and background. Throws Error if they are
// not in the frame of the cameras.
SurveyedMesh surveyMesh(PhotoCache& photos, std::span<const DatasetPoint> points, Workspace& workspace,
                        const TrainingDevice& device, const ProgressListener& listener);

}  // namespace terrazzo::train
