#include "terrazzo/train/train.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/core/memory.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/cameras/colmap.h"
#include "terrazzo/io/dataset/posing.h"
#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/prepared/lights.h"
#include "terrazzo/scene/evaluate/occluders.h"
#include "terrazzo/scene/file/backdrop_record.h"
#include "terrazzo/scene/file/run_input.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/scene/output/upright.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/train/init/dataset_meshes.h"
#include "terrazzo/train/run/devices.h"
#include "terrazzo/train/run/report.h"
#include "terrazzo/train/run/scene_leveling.h"
#include "terrazzo/train/run/settings_file.h"
#include "terrazzo/train/run/trainer.h"
#include "terrazzo/train/views/split.h"

namespace terrazzo {
namespace train {
namespace {

namespace fs = std::filesystem;
using IfExists = TrainOptions::IfExists;

SceneObject objectOf(const char* name, const fs::path& file, const SharedModel& model, const Vec3d& origin) {
  return {.name = name,
          .file = file,
          .asset = std::make_shared<Asset>(Asset{.parts = {{.model = model}}}),
          .placement = {.translation = origin}};
}

class Run {
 public:
  Run(fs::path dataset, const fs::path& folder, const TrainSettings& settings, const TrainOptions& options,
      const TrainingDevice& device)
      : dataset_(std::move(dataset)), options_(options), device_(device), folder_(folder), settings_(settings) {
    if (options.ifExists == IfExists::Resume && folder_.has(RunFolder::kSettings)) {
      settings_ = settingsToResume(folder_ / RunFolder::kSettings, settings, options.load.context);
    } else if (options.ifExists != IfExists::Overwrite) {
      folder_.requireUnused();
      if (options.ifExists == IfExists::Resume) warn(folder.string() + " has no run to resume, so a new one begins");
    }
    settings_.requireFitForMethod();
    if (options.memoryBytes && !kind().texturesMesh) throw Error("--memory-mb needs --method sh-mesh");
    removeUnfinishedFiles(folder);
    if (kind().texturesMesh) pager_ = {folder, options.memoryBytes.value_or(machineMemoryBytes() / 2)};
  }

  // Returns whether the folder now holds this run, which can then be resumed.
  bool hasBegun() const { return hasBegun_; }

  TrainResult complete() {
    loadInputs();
    begin();
    hasBegun_ = true;
    std::exception_ptr stop = trainUntilStopped();
    try {
      checkpoint();
    } catch (const FileError&) {
      stop = std::current_exception();  // the model is smaller, and may still fit
    }
    TrainResult result = saveModel();
    ReportWriter report(folder_, split_.heldOut.size());
    const std::string title = "Training on " + dataset_.string();
    report.write(title, metrics_, {}, !stop && !result.stoppedEarly);
    try {
      if (stop) std::rethrow_exception(stop);
      result.heldOut = scoreViews(*Renderer::createOn(device_.choiceForDrawing()), scene_.drawList(), split_.heldOut,
                                  options_.progress, std::bind_front(&ReportWriter::addView, &report));
    } catch (const FileError&) {
      warn(result.model.string() + " is saved as it stands; --resume goes on once the file below is mended");
      throw;
    }
    for (const std::string& warning : result.heldOut.warnings) warn(fmt::format("{}: {}", dataset_.string(), warning));
    report.write(title, metrics_, result.heldOut, !result.stoppedEarly);
    return settings_.residual && !result.stoppedEarly ? withResidual(result) : result;
  }

 private:
  const MethodKind& kind() const { return methodNamed(settings_.method); }

  void warn(const std::string& warning) const {
    if (options_.warn) options_.warn(warning);
  }

  void warnOfUnreadablePhotographs() {
    for (const std::string& failure : trainer_->takePhotoFailures()) warn(failure + "; its view is left out");
  }

  // Trains Gaussians among the textured mesh, as a run in a subfolder. Its model then joins this run's scene.
  TrainResult withResidual(const TrainResult& textured) {
    TrainSettings settings = settings_;
    settings.method = TrainSettings().method;
    settings.meshes = {folder_ / kFolderScene};
    settings.minutes = minutesOfEachPart();
    settings.budget.reset();
    settings.texelSpacing.reset();
    settings.ewa = true;
    settings.residual = false;
    TrainOptions options = options_;
    options.cacheBytes = cacheBytes();
    options.memoryBytes.reset();
    const bool hasBegun = folder_.has(fs::path(RunFolder::kResidual) / RunFolder::kSettings);
    options.ifExists = hasBegun ? IfExists::Resume : IfExists::Overwrite;
    // The scene file may have the user's edits, so the models are taken from the scene as this run made it.
    for (SceneObject& object : scene_.objects) object.asset.reset();
    for (SceneObject& object : scene_.objects)
      object.asset = std::make_shared<Asset>(loadAsset(object.file, options.load));
    Run residual(dataset_, folder_ / RunFolder::kResidual, settings, options, device_);
    residual.scene_ = std::exchange(scene_, {});
    residual.outerSceneFile_ = folder_ / kFolderScene;
    residual.isOuterSceneFileNew_ = isSceneFileNew_;
    TrainResult result = residual.complete();
    result.model = folder_ / kFolderScene;
    result.leveling = textured.leveling;
    result.steps += textured.steps;
    result.seconds += textured.seconds;
    return result;
  }

  std::optional<double> minutesOfEachPart() const {
    return settings_.minutes && settings_.residual ? *settings_.minutes / 2 : settings_.minutes;
  }

  size_t cacheBytes() const {
    constexpr size_t kCapPerCachedByte = 8;
    return std::min(fittedCacheBytes(options_.cacheBytes), options_.memoryBytes.value_or(SIZE_MAX) / kCapPerCachedByte);
  }

  DrawList meshToTexture() const {
    return {{namingFile(dataset_, [&] { return meshOfDepthMaps(split_.dataset, options_.progress); })}};
  }

  Mesh newProxy() const {
    const Workspace& workspace = trainer_->workspace();
    if (settings_.hasProxyFile()) return relativeTo(workspace.origin, *loadOccluder(*settings_.proxy, options_.load));
    try {
      return automaticProxy(split_.dataset, workspace, cacheBytes(), device_, options_.progress);
    } catch (const DeviceError&) {
      throw;  // it is no fault of the dataset
    } catch (const Error&) {
      return namingFile(dataset_, []() -> Mesh { throw; });
    }
  }

  void loadInputs() {
    if (!settings_.meshes.empty() && outerSceneFile_.empty())
      scene_ = loadScene(settings_.meshes, options_.progress, options_.load);
    for (const std::string& warning : loadWarnings(scene_)) warn(warning);
    for (const fs::path& mesh : settings_.meshes) folder_.requireNotOwn(mesh);
    if (settings_.init) folder_.requireNotOwn(*settings_.init);
    if (settings_.init) folder_.requireNotOwn(*settings_.init / kFolderScene);
    if (settings_.hasProxyFile()) folder_.requireNotOwn(*settings_.proxy);
    scene_.forEachPlaced([&](const PlacedObject& placed) { folder_.requireNotOwn(placed.object.file); });

    const bool keepsPoses =
        !outerSceneFile_.empty() || (options_.ifExists == IfExists::Resume && folder_.has(RunFolder::kSettings));
    choosePosesFolder(keepsPoses);
    split_ = loadSplit(dataset_, settings_.downscale,
                       {.holdout = settings_.holdout,
                        .posesFolder = posesFolder_,
                        .progress = options_.progress,
                        .context = options_.load.context,
                        .frames = settings_.frames,
                        .keepsPoses = keepsPoses});
    for (const std::string& warning : split_.dataset.warnings) warn(fmt::format("{}: {}", dataset_.string(), warning));
    if (split_.dataset.views.empty()) throw FileError(dataset_, "has no view left to train on; try --holdout 0");
    if (settings_.depthWeight > 0 && !hasDepthMaps(split_.dataset))
      warn(dataset_.string() + ": has no depth maps, so --depth-weight does nothing");
  }

  // Returns the folder of the run that --init names, or whose own model it names. It is empty if there is none.
  fs::path initRun() const {
    if (!settings_.init) return {};
    if (isRunModel(*settings_.init)) return fs::absolute(*settings_.init).parent_path();
    return isRunFolder(*settings_.init) ? *settings_.init : fs::path();
  }

  void warnIfCleaned() const {
    if (!folder_.has(kFolderScene)) return;
    const Scene saved = readSceneFile(folder_ / kFolderScene);
    if (std::ranges::any_of(saved.objects, [](const SceneObject& object) { return !object.subset.empty(); }))
      warn("splats were deleted or split off in this run's scene; further steps change the model, which undoes that");
  }

  void choosePosesFolder(bool keepsPoses) {
    posesFolder_ = folder_ / RunFolder::kPoses;
    // A residual must be in the frame of its mesh. Earlier releases gave it poses of its own.
    if (!outerSceneFile_.empty() && !folder_.has(RunFolder::kPoses))
      posesFolder_ = outerSceneFile_.parent_path() / RunFolder::kPoses;
    if (keepsPoses) return;
    if (isUnposed(dataset_) && liesInFolder(dataset_, posesFolder_))
      throw FileError(dataset_, "lies among the run's own poses, which would be replaced; name another run");
    // Any other poses would be in another frame than the model of --init.
    const fs::path init = initRun();
    const fs::path posesOfInit = init / RunFolder::kPoses;
    const std::optional<PosingRecord> record = init.empty() ? std::nullopt : readPosingRecord(posesOfInit);
    if (record && !settings_.frames && record->input.frames > 0) settings_.frames = record->input.frames;
    const auto fitsInput = [&](const fs::path& poses) { return hasPosesOf(poses, dataset_, settings_.frames); };
    const bool takesThoseOfInit = record && fitsInput(posesOfInit);
    if (record && !takesThoseOfInit && isUnposed(dataset_)) {
      warn(init.string() + ": was posed from other input, so the new poses are in a frame that its model does not fit");
    } else if (!init.empty()) {
      // The user may have levelled and measured that scene.
      const Scene earlier = readSceneFile(init / kFolderScene);
      if (earlier.floor || earlier.metersPerUnit) fillLeveling(scene_, earlier);
    }
    // An older run keeps its poses until it is replaced.
    if (folder_.has(RunFolder::kSettings) && (takesThoseOfInit || !fitsInput(posesFolder_))) posesFolder_ += ".new";
    if (takesThoseOfInit) copyPoses(posesOfInit, posesFolder_);
  }

  void replaceOlderRun() {
    folder_.clear();
    // Unless new poses were found, the folder may be the dataset's own.
    const fs::path poses = folder_ / RunFolder::kPoses;
    if (!outerSceneFile_.empty() || posesFolder_ == poses || !exists(posesFolder_)) return;
    if (ColmapModel::find(poses)) fs::remove_all(poses);
    fs::rename(posesFolder_, poses);
    for (std::vector<DatasetView>* views : {&split_.dataset.views, &split_.heldOut}) {
      for (DatasetView& view : *views) {
        if (view.source.image == posesFolder_ / kPosedImages / view.name)
          view.source.image = poses / kPosedImages / view.name;
      }
    }
  }

  std::optional<TrainedModel> modelToStartFrom() {
    if (!settings_.init) return std::nullopt;
    LoadOptions load = options_.load;
    load.withoutBackdrop = !settings_.backdrop;
    std::vector<std::string> warnings;
    TrainedModel trained = loadTrainedModel(settings_, load, options_.progress, warnings);
    for (const std::string& warning : warnings) warn(warning);
    return trained;
  }

  void begin() {
    Stopwatch stopwatch;
    const bool resumes = options_.ifExists == IfExists::Resume && folder_.has(RunFolder::kCheckpoint);
    const std::optional<TrainedModel> trained = resumes ? std::nullopt : modelToStartFrom();
    DrawList fixed = kind().texturesMesh && settings_.meshes.empty() ? meshToTexture() : scene_.drawList();
    if (kind().texturesMesh) {
      // The model takes the place of the mesh.
      const Scene withMesh = std::exchange(scene_, {});
      fillLeveling(scene_, withMesh);
      const auto isMesh = [](const Instance& instance) { return std::holds_alternative<Mesh>(*instance.model); };
      if (!std::ranges::all_of(fixed.instances, isMesh) && std::ranges::any_of(fixed.instances, isMesh))
        warn("only meshes are textured, so the splats or points of --mesh are left out");
    } else if (fixed.lighting && fixed.lighting->environment) {
      throw Error("the fixed meshes cannot have an environment light in training; give them other lights");
    } else if (fixed.lighting && castsShadows(*fixed.lighting)) {
      warn("shadows are not drawn in training, so the model learns them and they are then drawn twice");
    }
    Workspace workspace{.settings = settings_,
                        .fixed = std::move(fixed),
                        .up = split_.dataset.up,
                        .isWarmStart = settings_.init.has_value(),
                        .pager = pager_};
    workspace.settings.minutes = minutesOfEachPart();
    if (settings_.residual) {  // these are for the Gaussians that follow
      workspace.settings.depthWeight = 0;
      workspace.settings.distortionWeight = workspace.settings.normalWeight = std::nullopt;
    }
    trainer_.emplace(std::move(workspace), split_.dataset.views, cacheBytes(), device_);
    const std::vector<InitialPoint> initialPoints = namingFile(dataset_, [&] {
      return trainer_->prepare(split_.dataset.points, !resumes, options_.progress, trained ? &*trained : nullptr);
    });
    if (const Schedule& schedule = trainer_->schedule(); schedule.isBudgetCutToRoom() && !kind().texturesMesh)
      warn(fmt::format("the default budget is cut to {}, to fit the memory of {}", schedule.stage().budget,
                       device_.report().name));
    warnOfUnreadablePhotographs();
    if (trainer_->isInitMisplaced())
      warn(settings_.init.value_or("").string() +
           ": looks like none of the photographs; is it in the frame of their cameras?");
    if (resumes)
      readCheckpoint(folder_ / RunFolder::kCheckpoint, fingerprint(split_.dataset.views), listState(),
                     options_.load.context);
    if (settings_.proxy)
      trainer_->useProxy(resumes ? loadOccluder(folder_ / RunFolder::kProxy, {.context = options_.load.context})->mesh
                                 : share(newProxy()));
    if (resumes && !trainer_->schedule().finished()) warnIfCleaned();
    if (resumes) return;
    namingFile(dataset_, [&] { trainer_->startMethod(initialPoints, trained ? &*trained : nullptr); });
    if (options_.ifExists == IfExists::Overwrite) replaceOlderRun();
    if (settings_.proxy) saveModels(folder_ / RunFolder::kProxy, std::array{Instance{trainer_->workspace().proxy}});
    saveSettings(folder_ / RunFolder::kSettings, settings_);
    trainer_->schedule().spend(stopwatch.lap() / 1000);
    if (const auto minutes = minutesOfEachPart(); minutes && trainer_->schedule().seconds() > 60 * *minutes / 2) {
      warn(fmt::format("preparing the run took {:.1f} s of the {:.1f} s that --minutes gives; raise it, or --downscale",
                       trainer_->schedule().seconds(), 60 * *minutes));
    }
  }

  std::function<void(Archive&)> listState() { return std::bind_front(&Trainer::serialize, &*trainer_); }

  void checkpoint() {
    Stopwatch stopwatch;
    saveCheckpoint(folder_ / RunFolder::kCheckpoint, fingerprint(split_.dataset.views), listState(), pager_);
    saveMetrics(folder_ / RunFolder::kMetrics, trainer_->metrics().rows());
    trainer_->schedule().spend(stopwatch.lap() / 1000);
  }

  // Saving and scoring are part of the time given.
  double secondsToFinish() const {
    const double guess = 1 + 1e-7 * pixelsOf(split_.heldOut) +
                         kind().saveSecondsPerPrimitive * static_cast<double>(trainer_->method().count());
    return std::min(guess, 60 * settings_.minutes.value_or(0) / 5);
  }

  TrainingState state() const {
    const auto scene = [this] {
      Scene shown = scene_;
      addModel(shown, {}, trainer_->method().preview(), trainer_->workspace());
      return shown;
    };
    return {trainer_->metrics().rows(), trainer_->workspace().cameras, scene};
  }

  void addModel(Scene& scene, const fs::path& file, const SharedModel& model, const Workspace& workspace) const {
    SceneObject& object = scene.add(objectOf("model", file, model, workspace.origin));
    // Training puts each splat wholly in front of a fixed mesh or behind it, by its centre.
    object.style.depthAtCenter = !kind().texturesMesh && !workspace.fixed.instances.empty();
    if (workspace.proxy) {
      object.occluder = folder_ / RunFolder::kProxy;
      object.occluderMargin = std::get<Anchors>(*model).margin;
      object.loadedOccluder = std::make_shared<const Occluder>(Occluder{workspace.proxy});
    }
    if (workspace.background) scene.background = workspace.background;
    if (!scene.up) scene.up = split_.dataset.up;
  }

  // Returns what stopped the run between two steps. A failure inside a step is thrown, so that the last checkpoint
  // stays.
  std::exception_ptr trainUntilStopped() {
    Schedule& schedule = trainer_->schedule();
    double savedAt = schedule.seconds();
    try {
      while (!schedule.finished()) {
        if (schedule.seconds() - savedAt >= options_.checkpointSeconds) {
          checkpoint();
          savedAt = schedule.seconds();
        }
        trainer_->step(secondsToFinish());
        warnOfUnreadablePhotographs();
        if (options_.progress) options_.progress(trainer_->progress());
        if (options_.watch && !options_.watch(state())) break;
      }
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const DeviceError&) {
      throw;  // the step may be half done, so the last checkpoint stays
    } catch (...) {
      if (!trainer_->isInsideStep()) return std::current_exception();
      if (folder_.has(RunFolder::kCheckpoint)) warn("a step failed halfway; --resume goes on from the last checkpoint");
      throw;
    }
    return nullptr;
  }

  void saveTrainingCameras() const {
    std::vector<Camera> cameras;
    std::vector<std::string> names;
    for (const DatasetView& view : split_.dataset.views) {
      cameras.push_back(trainer_->camera(cameras.size()));
      names.push_back(view.name);
    }
    saveCameras(folder_ / RunFolder::kCameras, cameras, names);
  }

  // This destroys the trainer, so that the writers can use its memory, and adds the model to the scene.
  TrainResult saveModel() {
    saveTrainingCameras();
    metrics_ = trainer_->metrics().rows();
    TrainResult result{.model = folder_ / (settings_.opaque ? RunFolder::kOpaqueModel : kind().modelFile),
                       .steps = trainer_->schedule().step(),
                       .primitives = trainer_->method().count(),
                       .seconds = trainer_->schedule().seconds(),
                       .cacheBytes = trainer_->cacheBytes(),
                       .stoppedEarly = !trainer_->schedule().finished(),
                       .device = device_.report()};
    const Vec3d origin = trainer_->workspace().origin;
    const SharedModel model = share(trainer_->model());
    std::optional<Model> backdrop = trainer_->method().separateBackdrop();
    const std::vector<uint32_t> backdropSplats = trainer_->method().backdropSplats();
    if (outerSceneFile_.empty() && !folder_.has(kFolderScene))
      result.leveling = levelScene(scene_, split_.dataset, *model, origin);
    addModel(scene_, result.model, model, trainer_->workspace());
    trainer_.reset();
    saveModels(result.model, std::array{Instance{model}});
    if (!kind().texturesMesh && !std::holds_alternative<Anchors>(*model))
      saveBackdropRecord(folder_.path(), *model, backdropSplats);
    if (backdrop && settings_.backdrop) {
      const SharedModel shell = share(std::move(*backdrop));
      saveModels(scene_.add(objectOf("backdrop", folder_ / RunFolder::kBackdrop, shell, origin)).file,
                 std::array{Instance{shell}});
    }
    if (origin != Vec3d(0)) {
      warn(fmt::format("the cameras are far from the origin, so the model is relative to {}, {}, {}; {} places it",
                       origin.x, origin.y, origin.z, kFolderScene));
    }
    saveScene(result.model);
    return result;
  }

  // A resumed run keeps its scene file, since the viewer saves the user's cameras and edits there.
  void saveScene(const fs::path& model) {
    isSceneFileNew_ = !folder_.has(kFolderScene);
    if (!outerSceneFile_.empty() && (isSceneFileNew_ || isOuterSceneFileNew_)) {
      Scene outer = readSceneFile(outerSceneFile_);
      const auto isModel = [&](const SceneObject& object) {
        std::error_code absent;
        return equivalent(object.file, model, absent);
      };
      if (std::ranges::none_of(outer.objects, isModel))
        outer.objects.push_back(*std::ranges::find(scene_.objects, model, &SceneObject::file));
      saveSceneFile(outerSceneFile_, outer);
    }
    if (isSceneFileNew_) saveSceneFile(folder_ / kFolderScene, scene_);
  }

  fs::path dataset_;
  const TrainOptions& options_;
  const TrainingDevice& device_;
  RunFolder folder_;
  TrainSettings settings_;
  fs::path outerSceneFile_;  // of the run whose residual this one learns; else empty
  bool isSceneFileNew_ = false;
  bool isOuterSceneFileNew_ = false;
  fs::path posesFolder_;
  Pager pager_;
  Scene scene_;
  Split split_;
  std::optional<Trainer> trainer_;
  std::vector<MetricsRow> metrics_;
  bool hasBegun_ = false;
};

}  // namespace
}  // namespace train

TrainResult trainModel(const std::filesystem::path& dataset, const std::filesystem::path& run,
                       const TrainSettings& settings, const TrainOptions& options) {
  settings.validate();
  DeviceChoice choice = options.device;
  if (!choice.warn) choice.warn = options.warn;
  std::unique_ptr<const train::TrainingDevice> device = train::openTrainingDevice(choice);
  TrainOptions attempt = options;
  return train::withFallback(choice, device, [&] {
    train::Run running(dataset, run, settings, attempt, *device);
    try {
      return running.complete();
    } catch (const DeviceError& error) {
      if (!running.hasBegun()) throw;
      attempt.ifExists = TrainOptions::IfExists::Resume;
      if (choice.backend == Backend::Auto) throw;
      throw DeviceError(
          fmt::format("{}; --resume goes on from the last checkpoint, also with --backend cpu", error.what()));
    }
  });
}

}  // namespace terrazzo
