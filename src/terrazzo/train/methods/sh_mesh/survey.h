// Measures how the photographs see a mesh, before it has a texture.
#pragma once

#include "terrazzo/io/dataset.h"
#include "terrazzo/io/dataset/photo_cache.h"
#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

struct SurveyedMesh {
  // The mesh has only positions and triangles. Faces are in spatial order, so that what a view sees lies together in
  // memory. No face is so large that one spacing would not suit all of it.
  Mesh mesh;
  // The faces after these are a backdrop: the parts of a surrounding box that show where the mesh does not.
  size_t ownFaces = 0;

  std::vector<double> footprints;  // the mean width of a pixel on each face; 0 if no view shows it
  std::vector<Vec3> colors;        // the mean colour of each face
  double usualFootprint = 0;
};

// Takes the meshes of the workspace's fixed list, and sets its origin, extent and background. Throws Error if they are
// not in the frame of the cameras.
SurveyedMesh surveyMesh(PhotoCache& photos, std::span<const DatasetPoint> points, Workspace& workspace,
                        const TrainingDevice& device, const ProgressListener& listener);

}  // namespace terrazzo::train
