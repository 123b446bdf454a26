// A first look at some views, from which to choose the size of a voxel.
#pragma once

#include "terrazzo/geometry/depth_view.h"

namespace terrazzo {

// What lies more than this many times as far from a camera as is usual is the background, and gets no surface.
inline constexpr double kBackgroundDistance = 4;

struct Survey {
  struct View {
    double footprint = 0;  // the median width of a pixel on the surface; 0 if it sees none
    Box seen;              // x and y, in pixels
  };

  std::vector<View> views;
  double footprint = 0;         // the median of the views that see something; 0 if none does
  std::vector<Vec3d> eyes;      // of the pinholes that see something
  double distance = kInfinity;  // from those to the surface, as a median
  double area = 0;              // roughly, without the background
  Box bounds;                   // likewise
};

Survey surveyViews(const DepthViews& views, const ProgressListener& listener = {});

}  // namespace terrazzo
