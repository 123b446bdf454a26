// Estimates the area, bounds and pixel footprint of a surface from depth views, in order to choose a voxel size.
#pragma once

#include "terrazzo/geometry/depth_view.h"

namespace terrazzo {

// Anything beyond this many times the median distance from a camera is background, and gets no surface.
inline constexpr double kBackgroundDistance = 4;

struct Survey {
  struct View {
    double footprint = 0;  // the median width of a pixel on the surface; 0 if it sees none
    Box seen;              // x and y, in pixels
  };

  std::vector<View> views;
  double footprint = 0;         // the median of the views that see something; 0 if none does
  std::vector<Vec3d> eyes;      // the positions of the pinhole cameras that see something
  double distance = kInfinity;  // the median distance from those cameras to the surface
  double area = 0;              // roughly, without the background
  Box bounds;                   // likewise
};

Survey surveyViews(const DepthViews& views, const ProgressListener& listener = {});

}  // namespace terrazzo
