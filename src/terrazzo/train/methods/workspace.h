// What a training method knows of its run.
#pragma once

#include <optional>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/core/pager.h"
#include "terrazzo/render/draw_list.h"
#include "terrazzo/train/settings.h"

namespace terrazzo::train {

// It outlives the method and its learner, which keep a reference to it.
struct Workspace {
  TrainSettings settings;
  DrawList fixed;               // what is drawn with the model but does not learn; its background is black
  Vec3d origin{0};              // of the model, in the world
  double extent = 1;            // the typical distance from a camera to the surfaces that it sees
  std::optional<Vec3d> up;      // the mean of the photographs
  bool isWarmStart = false;     // whether the method starts from a trained model
  bool hasPhotographer = true;  // false for drawn pictures, whose cameras follow no path
  size_t views = 0;
  std::vector<Camera> cameras;  // of the training views, at their full size
  SharedModel proxy;            // a mesh, relative to the origin, or null. Set it before the method's start().

  // These two are only for a method that textures a mesh. That mesh is then all of `fixed`.
  Pager pager;
  std::optional<Vec3> background;  // the mean colour of what the mesh does not cover
};

}  // namespace terrazzo::train
