// What is found out from the photographs before training: their far field, their depths and the scene's rough shape.
#pragma once

#include "terrazzo/train/init/initial_points.h"

namespace terrazzo::train {

struct Capture {
  FarField farField;
  std::vector<Thumbnail> thumbnails;
  RoughScene scene;
};

// The scene gets at most `mostPoints`. From then on, `photos` gives photographs whose masks mark the far field.
Capture examineCapture(PhotoCache& photos, std::span<const DatasetPoint> points, const Workspace& workspace,
                       size_t mostPoints, const ProgressListener& listener);

// Returns the share of the pixels that have fine detail, in a few of the photographs at their full size.
double shareWithDetail(PhotoCache& photos);

}  // namespace terrazzo::train
