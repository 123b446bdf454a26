#include "terrazzo/blocks/polish.h"

#include <algorithm>
#include <numeric>

#include "terrazzo/core/error.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/subset.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/train/methods/gaussians/gaussian_method.h"
#include "terrazzo/train/run/random.h"
#include "terrazzo/train/run/trainer.h"
#include "terrazzo/train/train.h"
#include "terrazzo/train/views/regularizers.h"
#include "terrazzo/train/views/split.h"

namespace terrazzo::blocks {
namespace {

constexpr double kFirstRateScale = 0.15;  // the splats need only settle
constexpr size_t kRoughPoints = 30'000;

Dataset asTrainedOn(const BlockRun& run) {
  Dataset dataset = train::loadSplit(run.dataset, run.settings.downscale, {}).dataset;
  std::erase_if(dataset.views, [&](const DatasetView& view) { return !run.views.contains(view.name); });
  if (dataset.views.empty()) throw FileError(run.dataset, "has none of the photographs that its run was trained on");
  return dataset;
}

Camera posedAsInRun(Camera camera, const Camera& inRun) {
  camera.position = inRun.position;
  camera.worldFromCamera = inRun.worldFromCamera;
  return camera;
}

Vec3 gainTowards(const Photo& photo, const FloatImage& drawn) {
  Vec3d wanted(1);  // so that a black picture has gain 1
  Vec3d found(1);
  for (size_t i = 0; i < drawn.values.size() / 4; ++i) {
    if (!photo.mask.empty() && photo.mask.values[i] == 0) continue;
    const uint8_t* rgba = &photo.color.values[4 * i];
    wanted += Vec3d(rgba[0], rgba[1], rgba[2]) * (rgba[3] / (255.0 * 255.0));
    found += Vec3d(drawn.values[4 * i], drawn.values[4 * i + 1], drawn.values[4 * i + 2]);
  }
  return wanted / found;
}

double largestDeviation(const Gaussians& splats) {
  float largest = -std::numeric_limits<float>::max();
  for (const Vec3& logs : splats.logScales) largest = std::max({largest, logs.x, logs.y, logs.z});
  return std::exp(largest);
}

BlockSplats splitOffBackdrop(const Gaussians& splats, std::span<const uint32_t> backdrop) {
  std::vector<uint32_t> own;
  for (uint32_t splat = 0; splat < splats.size(); ++splat) {
    if (!std::ranges::binary_search(backdrop, splat)) own.push_back(splat);
  }
  return {subsetOf(splats, own), subsetOf(splats, backdrop)};
}

}  // namespace

BlockSplats polished(BlockSplats given, const BlockRun& run, const Polishing& polishing,
                     const train::TrainingDevice& device, const ProgressListener& listener) {
  if (given.own.size() + given.backdrop.size() == 0) return given;
  std::vector<uint32_t> backdrop(given.backdrop.size());
  std::iota(backdrop.begin(), backdrop.end(), given.own.size());
  const SharedModel model = share(merged(std::vector{std::move(given.own), std::move(given.backdrop)}));
  const auto& splats = std::get<Gaussians>(*model);
  const Dataset dataset = asTrainedOn(run);
  const std::vector<DatasetView>& views = dataset.views;
  PhotoCache photos(views, train::fittedCacheBytes(TrainOptions().cacheBytes));
  train::Workspace workspace{.settings = run.settings,
                             .origin = polishing.origin,
                             .extent = largestDeviation(splats),
                             .up = dataset.up,
                             .views = views.size()};
  workspace.settings.refinePoses = false;
  workspace.settings.shDegree = splats.shDegree;  // the backdrop may have raised it
  if (!run.settings.meshes.empty()) workspace.fixed = loadScene(run.settings.meshes).drawList();
  const Vec3 background = std::exchange(workspace.fixed.background, Vec3(0));
  train::Regularizers regularizers(train::examineCapture(photos, dataset.points, workspace, kRoughPoints, {}),
                                   run.settings);
  DrawList asTrained = workspace.fixed;
  asTrained.instances.push_back(polishing.asTrained);
  std::ranges::copy(polishing.neighbours, std::back_inserter(workspace.fixed.instances));

  const std::unique_ptr<train::Method> method = train::makeGaussianMethod(workspace, device);
  method->startFrom({model, backdrop}, {});
  const std::unique_ptr<Renderer> renderer = Renderer::createOn(device.choiceForDrawing());
  std::vector<Vec3> gains(views.size(), Vec3(1));
  const size_t steps = polishing.stepsPerView * views.size();
  Progress progress(listener, "Polishing", steps);
  // Densification is over. Free-space views are left out, since they cannot push back a neighbour's splats.
  train::Stage stage{.progress = 1, .shDegree = splats.shDegree, .skipsFreeSpace = true};
  for (int round = 0; round < polishing.stepsPerView; ++round) {
    train::Random random(run.settings.seed, train::Random::kViewOrder, round);
    for (const uint32_t view : random.permutation(views.size())) {
      const std::shared_ptr<const Photo> photo = photos.getIfReadable(view, 1);
      if (!photo) {  // training has named it
        progress.advance();
        continue;
      }
      const Camera camera = posedAsInRun(photo->camera, run.views.at(views[view].name));
      if (round == 0 && run.settings.exposure)
        gains[view] =
            gainTowards(*photo, renderer->render(asTrained, camera, {.color = false, .floatColor = true}).floatColor);
      stage.view = view;
      stage.rateScale = kFirstRateScale * (1 - static_cast<double>(stage.step++) / static_cast<double>(steps));
      const Vec3 behind = photo->hasAlpha ? Vec3{random.unit(), random.unit(), random.unit()} : background;
      regularizers.step(*method, camera, stage, {photo.get(), gains[view], behind});
      progress.advance();
    }
  }
  return splitOffBackdrop(std::get<Gaussians>(method->model()), method->backdropSplats());
}

}  // namespace terrazzo::blocks
