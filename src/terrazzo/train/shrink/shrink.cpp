#include "terrazzo/train/shrink/shrink.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/core/median.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/model/anchors/baking.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/edit/coarsen.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/train/run/devices.h"
#include "terrazzo/train/run/trainer.h"
#include "terrazzo/train/shrink/viewpoints.h"

namespace terrazzo::train {
namespace {

constexpr size_t kFewestTrainedSplats = 1000;  // of a level of detail

// The model that is copied.
struct Original {
  DrawList list;
  Vec3d up;
  Vec3d origin;
  SharedModel splats;  // all of it as Gaussians, relative to the origin
  bool hasAnchors;
};

Original originalOf(const Scene& scene, std::vector<std::string>& warnings) {
  Original original{scene.drawList(), glm::normalize(scene.upDirection())};
  original.list.background = Vec3(0);
  original.list.lighting.reset();  // shadows must not be learned
  original.hasAnchors = std::ranges::any_of(original.list.instances, holdsAnchors);
  std::vector<Instance> instances = original.list.instances;
  std::ranges::transform(instances, instances.begin(), withAnchorsBaked);
  reportOtherKinds(instances, Gaussians{}, "a shrunk model", warnings);
  // Occluders name instances by their numbers, so the others stay in the list.
  for (size_t i = 0; i < instances.size(); ++i) {
    if (!std::holds_alternative<Gaussians>(*instances[i].model)) original.list.instances[i].opacity = 0;
  }
  original.origin = recenter(instances);
  original.splats = bakedGaussians(instances, warnings);
  if (!original.splats || primitiveCount(*original.splats) == 0) throw Error("has no Gaussians or anchors to shrink");
  return original;
}

std::vector<Camera> camerasFor(const Original& original, size_t count, const ShrinkOptions& options) {
  constexpr size_t kStepsPerView = 3;
  constexpr double kMostPixels = 2e8;  // of all the pictures, which stay in memory
  constexpr double kMostPixelsOfAView = TrainSettings::kDefaultLongestSide * TrainSettings::kDefaultLongestSide;
  constexpr double kPixelsPerSplat = 16;
  const auto steps = static_cast<size_t>(options.iterations.value_or(ShrinkOptions::kDefaultIterations));
  const Random random(options.seed, Random::kDrawnViews, count);
  const auto side = static_cast<int>(std::clamp(std::sqrt(kPixelsPerSplat * static_cast<double>(count)), 128.0, 900.0));
  const double pixels = options.cameras.empty()
                            ? side * side
                            : std::min(kMostPixelsOfAView, static_cast<double>(options.cameras.front().width) *
                                                               options.cameras.front().height);
  const size_t views =
      std::clamp<size_t>(std::min(steps / kStepsPerView, static_cast<size_t>(kMostPixels / pixels)), 24, 1000);
  const std::array whole{Instance{original.splats, translationBy(original.origin)}};
  std::vector<Camera> cameras = options.cameras.empty()
                                    ? camerasAround(whole, original.up, options.viewpoint, views, side, random)
                                    : camerasAbout(options.cameras, views, random);
  if (cameras.empty())
    throw Error(options.cameras.empty() ? "has no extent to draw" : "needs cameras that are not orthographic");
  return cameras;
}

Photo photoOf(const FloatImage& premultiplied, const Camera& camera) {
  Photo photo{.color = {camera.width, camera.height, 4}, .hasAlpha = true, .camera = camera};
  for (size_t i = 0; i < premultiplied.values.size(); ++i) {
    const float alpha = premultiplied.values[i | 3];
    const float straight = i % 4 == 3 ? alpha : premultiplied.values[i] / std::max(alpha, 1e-6F);
    photo.color.values[i] = byteFromUnit(straight);
  }
  return photo;
}

// Returns about how far the cameras are from the splats.
double extentOf(const Gaussians& splats, const Vec3d& origin, std::span<const Camera> cameras) {
  std::vector<double> distances;
  for (size_t i = 0; i < cameras.size(); ++i)
    distances.push_back(
        glm::distance(cameras[i].position, origin + Vec3d(splats.positions[i * splats.size() / cameras.size()])));
  return std::max(median(distances), 1e-30);
}

Gaussians trainedCopy(const Original& original, const Gaussians& larger, size_t count, const ShrinkOptions& options,
                      const TrainingDevice& device) {
  // Merging knows no pictures, so part of the budget is left for splits where they need it.
  constexpr double kMergedShare = 0.6;
  Stopwatch stopwatch;
  const std::vector<Camera> cameras = camerasFor(original, count, options);
  std::vector<DatasetView> views;
  std::vector<Photo> pictures;
  const std::unique_ptr<Renderer> renderer = Renderer::createOn(device.choiceForDrawing());
  Progress drawing(options.progress, "Drawing the original", cameras.size());
  bool showsAny = false;
  for (const Camera& camera : cameras) {
    const Frame frame = renderer->render(original.list, camera, {.color = false, .floatColor = true});
    showsAny = showsAny || std::ranges::any_of(frame.floatColor.values, [](float value) { return value > 0; });
    views.push_back({.camera = camera});
    pictures.push_back(photoOf(frame.floatColor, camera));
    drawing.advance();
  }
  if (!showsAny) throw Error("is not seen by any of the cameras");

  const auto merged =
      count >= larger.size() ? count : static_cast<size_t>(std::ceil(kMergedShare * static_cast<double>(count)));
  const TrainedModel start{{.model = share(coarsenedTo(larger, merged)), .keepsUnseen = false}, original.origin};
  const TrainSettings settings{.iterations = options.minutes
                                                 ? options.iterations
                                                 : options.iterations.value_or(ShrinkOptions::kDefaultIterations),
                               .minutes = options.minutes,
                               .seed = options.seed,
                               .budget = static_cast<int>(count),
                               .shDegree = larger.shDegree,
                               .antialiased = larger.antialiased,
                               .exposure = false};
  settings.validate();
  Trainer trainer({.settings = settings,
                   .origin = original.origin,
                   .extent = extentOf(larger, original.origin, cameras),
                   .isWarmStart = true,
                   .hasPhotographer = false},
                  views, 0, device);
  trainer.setPhotoLoader([&](size_t view, int /*reduction*/) { return pictures[view]; });
  trainer.startMethod({}, &start);
  trainer.schedule().spend(stopwatch.lap() / 1000);
  while (!trainer.schedule().finished()) {
    trainer.step(0);
    if (options.progress) options.progress(trainer.progress());
  }
  return std::get<Gaussians>(trainer.model());
}

// Returns the cameras of the run that made the file, in its model's frame. There are none if it lies in no intact run.
std::vector<Camera> camerasOfRun(const std::filesystem::path& model) try {
  const std::filesystem::path run = model.parent_path();
  std::error_code absent;
  if (model.filename() != RunFolder::kAnchorModel || !exists(run / RunFolder::kSettings, absent)) return {};
  std::vector<Camera> cameras = loadCameras(run / RunFolder::kCameras);
  // Only a model far out has an origin of its own. Any other placement is an edit, which the cameras did not follow.
  if (!isFarOut(cameras.front().position)) return cameras;
  const Scene scene = readSceneFile(run / kFolderScene);
  const auto placed = std::ranges::find_if(
      scene.objects, [&](const SceneObject& object) { return equivalent(object.file, model, absent); });
  if (placed == scene.objects.end()) return {};
  for (Camera& camera : cameras) camera.position -= placed->placement.translation;
  return cameras;
} catch (const FileError&) {
  return {};
}

}  // namespace

Shrunk shrinkToLevels(const Scene& scene, size_t count, size_t levels, const ShrinkOptions& options) {
  if (count == 0) throw Error("the count of splats must be at least 1");
  Shrunk result;
  const Original original = originalOf(scene, result.warnings);
  result.origin = original.origin;
  std::unique_ptr<const TrainingDevice> device = openTrainingDevice(options.device);
  const auto& whole = std::get<Gaussians>(*original.splats);
  for (count = std::min(count, whole.size()); result.levels.size() < levels; count /= 2) {
    if (!result.levels.empty() && count < kFewestTrainedSplats) break;
    const Gaussians& larger = result.levels.empty() ? whole : result.levels.back();
    const bool isExact = count == whole.size() && !original.hasAnchors;
    result.levels.push_back(isExact ? whole : withFallback(options.device, device, [&] {
      return trainedCopy(original, larger, count, options, *device);
    }));
  }
  result.device = device->report();
  return result;
}

void fitGaussiansToAnchors(Scene& scene, const ShrinkOptions& options) {
  std::map<std::shared_ptr<const Asset>, std::shared_ptr<const Asset>> fitted;
  forEachObject(scene.objects, [&](SceneObject& object) {
    if (!object.asset || object.asset->parts.size() != 1 || object.deform || object.frames ||
        !std::holds_alternative<Anchors>(*object.asset->parts.front().model))
      return;
    std::shared_ptr<const Asset>& replacement = fitted[object.asset];
    if (!replacement) {
      ShrinkOptions own = options;
      own.cameras = camerasOfRun(object.file);
      if (own.cameras.empty()) return;
      Scene alone;
      alone.add({.occluder = object.occluder,
                 .occluderMargin = object.occluderMargin,
                 .asset = object.asset,
                 .loadedOccluder = object.loadedOccluder});
      Asset asset = *object.asset;
      asset.parts.front().model = share(
          namingFile(object.file, [&] { return std::move(shrinkToLevels(alone, SIZE_MAX, 1, own).levels.front()); }));
      replacement = std::make_shared<const Asset>(std::move(asset));
    }
    object.asset = replacement;
  });
}

}  // namespace terrazzo::train
