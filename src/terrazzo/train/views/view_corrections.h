// Learns two corrections for each photograph: its exposure, and the error of its pose.
#pragma once

#include <vector>

#include "terrazzo/train/methods/method.h"

namespace terrazzo::train {

class ViewCorrections {
 public:
  explicit ViewCorrections(size_t views) : views_(views) {}

  // Returns a factor on each channel of the frame. Over all views their geometric mean is 1, so the model has the mean
  // exposure.
  Vec3 gain(size_t view) const;

  Camera posed(size_t view, Camera camera) const;

  void learnGain(size_t view, const Vec3d& gradient, const Stage& stage);

  // `extent` is how far the camera is from what it sees.
  void learnPose(size_t view, const PoseGradient& gradient, const Camera& camera, double extent, const Stage& stage);

  void serialize(Archive& archive) { archive.records("corrections", std::span(views_)); }

 private:
  struct Learned {
    Vec3d value{0};
    Vec3d mean{0};
    Vec3d square{0};
    double steps = 0;

    // Takes an Adam step, and shrinks the value towards zero by the share `decay`.
    void descend(const Vec3d& gradient, double rate, double decay);
  };

  struct View {
    Learned logGain;
    Learned rotation;  // of the scene in the camera's frame, as in a PoseGradient
    Learned translation;
  };

  Vec3d relativeToMean(size_t view, Learned View::*part) const;

  std::vector<View> views_;
};

}  // namespace terrazzo::train
