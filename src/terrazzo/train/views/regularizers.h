// Keeps a model's surfaces solid and in their place, which the photometric loss alone does not. It adds the coverage
// loss and the depths of stereo to the steps on photographs, and takes steps of its own on free-space views.
#pragma once

#include <map>

#include "terrazzo/train/init/capture.h"
#include "terrazzo/train/views/free_space.h"

namespace terrazzo::train {

class Regularizers {
 public:
  // These add only the coverage loss.
  Regularizers() = default;
  Regularizers(const Capture& capture, const TrainSettings& settings);

  // Takes the method's step on a photograph, with all that is due.
  StepResult step(Method& method, const Camera& camera, Stage stage, PhotoTarget target);

 private:
  bool hidesBackdrop(const Method& method, const Stage& stage, const Photo& photo);

  int seed_ = 0;
  FreeSpaceRegularizer freeSpace_;
  std::map<size_t, FloatImage> depths_;  // by view
  bool hasFarField_ = false;
  std::optional<bool> hasBackdrop_;  // whether the method has one, once that has been asked
};

}  // namespace terrazzo::train
