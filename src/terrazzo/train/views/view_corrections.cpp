#include "terrazzo/train/views/view_corrections.h"

#include <cmath>

namespace terrazzo::train {
namespace {

// Until the model has a shape, either correction would only follow its errors.
constexpr double kCorrectionsBegin = 0.02;

constexpr double kGainRate = 0.01;
// A gain would also take up the sheen of a surface, which the model then lacks in new views. So it has an L1 prior, and
// stays near 1 unless most of the picture calls for it.
constexpr double kGainPrior = 0.02;
constexpr double kFreeLogGain = 0.01;  // below this the prior is quadratic
constexpr double kPoseRate = 0.05;     // in pixels
constexpr double kPoseDecay = 0.002;   // holds the model in the dataset's frame

}  // namespace

void ViewCorrections::Learned::descend(const Vec3d& gradient, double rate, double decay) {
  // The moments decay fast, since a view is used only once per epoch.
  constexpr double kMeanKept = 0.7;
  constexpr double kSquareKept = 0.95;
  ++steps;
  mean = glm::mix(gradient, mean, kMeanKept);
  square = glm::mix(gradient * gradient, square, kSquareKept);
  const Vec3d spread = glm::sqrt(square / (1 - std::pow(kSquareKept, steps))) + 1e-100;
  value -= rate * mean / (1 - std::pow(kMeanKept, steps)) / spread + decay * value;
}

// The mean over all views is subtracted, since it belongs to the model. Otherwise the model would drift away from the
// held-out views.
Vec3d ViewCorrections::relativeToMean(size_t view, Learned View::*part) const {
  Vec3d sum(0);
  for (const View& each : views_) sum += (each.*part).value;
  return (views_[view].*part).value - sum / static_cast<double>(views_.size());
}

Vec3 ViewCorrections::gain(size_t view) const { return glm::exp(relativeToMean(view, &View::logGain)); }

Camera ViewCorrections::posed(size_t view, Camera camera) const {
  const Mat3d rotation = glm::mat3_cast(glm::normalize(Quatd(1, relativeToMean(view, &View::rotation) / 2.0)));
  camera.worldFromCamera = camera.worldFromCamera * glm::transpose(rotation);
  camera.position -= camera.worldFromCamera * relativeToMean(view, &View::translation);
  return camera;
}

void ViewCorrections::learnGain(size_t view, const Vec3d& gradient, const Stage& stage) {
  if (stage.progress < kCorrectionsBegin) return;
  const double rate = kGainRate * stage.rateScale;
  const Vec3d prior = kGainPrior * glm::clamp(relativeToMean(view, &View::logGain) / kFreeLogGain, -1.0, 1.0);
  views_[view].logGain.descend(gradient * Vec3d(gain(view)) + prior, rate, rate);
}

void ViewCorrections::learnPose(size_t view, const PoseGradient& gradient, const Camera& camera, double extent,
                                const Stage& stage) {
  if (stage.progress < kCorrectionsBegin) return;
  const double rate = kPoseRate * (1 - stage.progress) / camera.focal.y;
  const double decay = kPoseDecay * (1 - stage.progress);
  View& own = views_[view];
  own.rotation.descend(gradient.rotation, rate, decay);
  own.translation.descend(gradient.translation, rate * extent, decay);
}

}  // namespace terrazzo::train
