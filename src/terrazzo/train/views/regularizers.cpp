#include "terrazzo/train/views/regularizers.h"

#include <algorithm>

#include "terrazzo/train/init/stereo.h"

namespace terrazzo::train {
namespace {

// At full weight from the start, the first splats would swell to cover the picture.
float coverageWeightAt(const Stage& stage) {
  constexpr double kWeight = 0.1;
  constexpr double kFullAt = 0.3;  // of the run
  return static_cast<float>(kWeight * std::clamp(stage.progress / kFullAt, 0.01, 1.0));
}

// A step with depth takes over half as long again, so few have it once the views have their full size. The weight falls
// as the model becomes more exact than stereo.
double stereoWeightAt(const Stage& stage) {
  constexpr double kMeanWeight = 0.1;
  const size_t stepsBetween = stage.reduction > 1 ? 2 : 4;
  if (stage.step % stepsBetween != 1 || stage.isSolid()) return 0;  // the surface losses fall on these steps too
  return static_cast<double>(stepsBetween) * kMeanWeight * (1 - stage.progress / 2);
}

}  // namespace

Regularizers::Regularizers(const Capture& capture, const TrainSettings& settings)
    : seed_(settings.seed), hasFarField_(!capture.farField.empty()) {
  // Silhouettes carve floaters away, and leave nothing to see through to.
  if (2 * std::ranges::count_if(capture.thumbnails, &Thumbnail::isCutOut) > std::ssize(capture.thumbnails)) return;
  if (!methodNamed(settings.method).skipsFreeSpaceWithDepth || capture.thumbnails.front().photo->depth.empty())
    freeSpace_ = FreeSpaceRegularizer(capture.scene, capture.thumbnails);
  for (const Thumbnail& thumbnail : capture.thumbnails) {
    if (!thumbnail.depth.empty()) depths_[thumbnail.view] = awayFromEdges(thumbnail.depth);
  }
}

// A photograph with far pixels takes turns, since the backdrop and the outlines before it learn only while it is drawn.
bool Regularizers::hidesBackdrop(const Method& method, const Stage& stage, const Photo& photo) {
  if (!hasFarField_) return true;
  if (!hasBackdrop_) hasBackdrop_ = !method.backdropSplats().empty();
  // A model from elsewhere may have its sky in ordinary splats, and solid triangles are drawn as one mesh.
  if (!*hasBackdrop_ || stage.isSolid()) return false;
  return photo.mask.empty() || stage.step % 2 == 1;
}

StepResult Regularizers::step(Method& method, const Camera& camera, Stage stage, PhotoTarget target) {
  freeSpace_.apply(method, stage, seed_);
  stage.hidesBackdrop = hidesBackdrop(method, stage, *target.photo);
  if (stage.hidesBackdrop) target.coverageWeight = coverageWeightAt(stage);
  const auto depths = depths_.find(stage.view);
  if (target.depthWeight == 0 && stereoWeightAt(stage) > 0 && depths != depths_.end()) {
    target.depthWeight = stereoWeightAt(stage);
    target.estimatedDepth = &depths->second;
  }
  return method.step({camera, stage, target});
}

}  // namespace terrazzo::train
