#include "terrazzo/viewer/viewer.h"

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/scene/file/includes.h"
#include "terrazzo/scene/file/run_input.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/viewer/live_page.h"
#include "terrazzo/viewer/new_folder.h"
#include "terrazzo/viewer/scene_page.h"
#include "terrazzo/viewer/training_page.h"

namespace terrazzo {
namespace {

// Whether a run's scene was cleaned or scaled. One that cannot be read must not keep its model from opening.
bool wasEdited(const std::filesystem::path& file) try {
  const Scene scene = readSceneFile(file);
  return scene.metersPerUnit || std::ranges::any_of(scene.objects, [](const SceneObject& object) {
           return !object.subset.empty() || !object.style.cutouts.empty();
         });
} catch (const FileError&) {
  return false;
}

constexpr std::string_view kSavedSceneEnding = ".scene.json";

}  // namespace

struct Viewer::Parts {
  explicit Parts(const ViewerOptions& options) : device(options.device), server(options) {}

  void requireUnused() const {
    if (scene || live || training) throw Error("a viewer shows one scene or one run");
  }

  DeviceChoice device;
  std::optional<viewer::ScenePage> scene;
  std::optional<viewer::LivePage> live;
  std::optional<viewer::TrainingPage> training;
  viewer::Server server;  // last, so that it stops before what it calls is gone
};

Viewer::Viewer(const ViewerOptions& options) : parts_(std::make_unique<Parts>(options)) {}

Viewer::~Viewer() {
  if (parts_->scene) parts_->scene->abandonWork();
  if (parts_->training) parts_->training->stopWaiting();
}

std::string Viewer::address() const { return parts_->server.address(); }

int Viewer::port() const { return parts_->server.port(); }

void Viewer::show(const Scene& scene, const std::filesystem::path& file, const LoadOptions& loading,
                  const std::string& greeting) {
  parts_->requireUnused();
  parts_->scene.emplace(scene, file, loading, parts_->server.maxUploadBytes(), parts_->device, greeting);
  parts_->server.start(parts_->scene->routes());
}

bool Viewer::hasUnsavedChanges() const { return parts_->scene && parts_->scene->hasUnsavedChanges(); }

void Viewer::showLive(std::function<std::shared_ptr<const Scene>()> latest) {
  parts_->requireUnused();
  parts_->server.start(parts_->live.emplace(std::move(latest), parts_->device).routes());
}

DeviceReport Viewer::device() const {
  if (parts_->live) return parts_->live->device();
  return parts_->scene ? parts_->scene->device() : Renderer::create()->device();
}

TrainOptions Viewer::follow(TrainOptions options) {
  parts_->requireUnused();
  viewer::TrainingPage& page = parts_->training.emplace(std::move(options.progress));
  options.progress = std::bind_front(&viewer::TrainingPage::report, &page);
  options.watch = [&page, other = std::move(options.watch)](const TrainingState& state) {
    return page.watch(state) && (!other || other(state));
  };
  parts_->server.start(page.routes());
  return options;
}

void Viewer::announceEnd(const std::string& message) {
  if (parts_->training) parts_->training->announceEnd(message);
}

std::filesystem::path sceneFileFor(std::span<const std::filesystem::path> inputs) {
  if (inputs.empty()) throw Error("there is no input");
  const std::filesystem::path& first = inputs.front();
  if (inputs.size() == 1 && isRunFolder(first)) return first / kFolderScene;
  if (inputs.size() == 1 && isSceneFile(first)) return first;
  return viewer::unusedPath(withModelName(first), kSavedSceneEnding);
}

std::optional<std::filesystem::path> sceneSavedFor(std::span<const std::filesystem::path> inputs) {
  if (inputs.empty() || isRunFolder(inputs.front()) || isSceneFile(inputs.front())) return std::nullopt;
  if (isRunModel(inputs.front()) && wasEdited(inputs.front().parent_path() / kFolderScene))
    return inputs.front().parent_path() / kFolderScene;
  std::optional<std::filesystem::path> newest;
  std::error_code unknown;
  for (int number = 1;; ++number) {
    const std::filesystem::path path = viewer::numberedPath(withModelName(inputs.front()), number, kSavedSceneEnding);
    if (!exists(path, unknown)) return newest;
    if (!newest || last_write_time(path, unknown) >= last_write_time(*newest, unknown)) newest = path;
  }
}

}  // namespace terrazzo
