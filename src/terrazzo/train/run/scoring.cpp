#include "terrazzo/train/run/scoring.h"

#include "terrazzo/io/dataset/photo_cache.h"
#include "terrazzo/train/cpu/losses/photo_loss.h"

namespace terrazzo::train {

Evaluation scoreViews(Renderer& renderer, DrawList list, std::span<const DatasetView> views,
                      const ProgressListener& listener, const ScoredView& visit) {
  const Vec3 ownBackground = list.background;
  Frame frame;
  FloatImage opaque;
  PhotoLoss loss;
  Evaluation evaluation;
  PhotoCache photos(views, 0, 1);  // there may be only two
  Progress progress(listener, "Scoring", views.size());
  for (size_t index = 0; index < views.size(); ++index) {
    const std::shared_ptr<const Photo> read = photos.getIfReadable(index, 1);
    if (!read) {
      progress.advance();
      continue;
    }
    const Photo& photo = *read;
    list.background = photo.hasAlpha ? Vec3(1) : ownBackground;
    renderer.render(list, photo.camera, {}, frame);
    opaque.resize(frame.color.width, frame.color.height, 4);
    for (size_t i = 0; i < opaque.values.size(); ++i) {
      opaque.values[i] = i % 4 == 3 ? 1 : static_cast<float>(frame.color.values[i]) / 255;
    }
    const PhotoScore score = loss.compare(opaque, photo, Vec3(1), list.background, nullptr);
    if (score.windows > 0) {
      evaluation.views.push_back({views[index].name, score.psnr(), score.ssim});
      if (visit) visit(index, photo, frame.color, list.background);
    }
    progress.advance();
  }
  for (const std::string& failure : photos.takeFailures())
    evaluation.warnings.push_back(failure + "; it is not scored");
  if (const size_t skipped = views.size() - evaluation.views.size() - evaluation.warnings.size(); skipped > 0) {
    evaluation.warnings.push_back(
        std::to_string(skipped) +
        " held-out views are not scored, since they have no 11x11 pixels outside their masks");
  }
  for (const ViewScore& view : evaluation.views) {
    evaluation.psnr += view.psnr / static_cast<double>(evaluation.views.size());
    evaluation.ssim += view.ssim / static_cast<double>(evaluation.views.size());
  }
  evaluation.device = renderer.device();
  return evaluation;
}

}  // namespace terrazzo::train
