#include "terrazzo/viewer/scene_page.h"

#include "terrazzo/scene/load.h"
#include "terrazzo/scene/output/convert.h"
#include "terrazzo/viewer/upload.h"

namespace terrazzo::viewer {

ScenePage::ScenePage(const Scene& scene, const std::filesystem::path& file, const LoadOptions& loading,
                     uint64_t maxUploadBytes, const DeviceChoice& device)
    : folder_(file.parent_path()),
      loading_(loading),
      maxUploadBytes_(maxUploadBytes),
      painter_(device),
      editor_(scene, file, loading) {
  publish();
}

Routes ScenePage::routes() {
  Routes routes;
  painter_.addRoutes([this](const auto& look) { return look(*published()->scene); }, routes);
  auto& calls = routes.calls;
  calls["status"] = [this](const JsonField&) {
    return Reply{{{"revision", published()->revision}, {"task", task_.read()}}};
  };
  calls["scene"] = [this](const JsonField&) { return Reply{published()->description}; };
  calls["undo"] = [this](const JsonField&) { return change([&] { editor_.undo(); }); };
  calls["redo"] = [this](const JsonField&) { return change([&] { editor_.redo(); }); };
  calls["edit"] = std::bind_front(&ScenePage::edit, this);
  calls["save"] = std::bind_front(&ScenePage::save, this);
  calls["export"] = std::bind_front(&ScenePage::exportModel, this);
  routes.upload = [this](const JsonField& request) {
    return std::make_unique<Upload>(request, folder_, maxUploadBytes_, loading_,
                                    std::bind_front(&ScenePage::addModels, this));
  };
  return routes;
}

std::shared_ptr<const ScenePage::Published> ScenePage::published() const {
  const std::scoped_lock lock(publishedMutex_);
  return published_;
}

void ScenePage::publish() {
  const Scene& scene = *editor_.scene();
  std::vector<std::string> cameraNames;
  for (const NamedCamera& camera : scene.cameras()) cameraNames.push_back(camera.name);
  Written description{{"revision", ++revision_},
                      {"up", written(scene.upDirection())},
                      {"duration", scene.duration()},
                      {"cameraNames", cameraNames},
                      {"editing",
                       {{"document", editor_.document()},
                        {"file", editor_.file().string()},
                        {"isUnsaved", editor_.hasUnsavedChanges()},
                        {"canUndo", editor_.canUndo()},
                        {"canRedo", editor_.canRedo()},
                        {"maxUploadBytes", maxUploadBytes_}}}};
  const std::scoped_lock lock(publishedMutex_);
  published_ = std::make_shared<const Published>(
      Published{editor_.scene(), std::move(description), revision_, editor_.hasUnsavedChanges()});
}

Reply ScenePage::change(const std::function<void()>& work) {
  const std::scoped_lock lock(editMutex_);
  try {
    work();
  } catch (...) {
    task_.post(std::nullopt);
    throw;
  }
  task_.post(std::nullopt);
  publish();
  return {published()->description};
}

Reply ScenePage::edit(const JsonField& request) {
  return change([&] {
    if (request["revision"].integer(0, INT32_MAX) != revision_)
      throw Conflict("the scene was changed in another window; try again");
    const auto continues = request.find("continues");
    editor_.patch(request["patch"].json(), continues && continues->boolean(), [this](const ProgressState& state) {
      if (isAbandoned_) throw Error("the viewer has ended");
      task_.post(state);
    });
  });
}

Reply ScenePage::save(const JsonField& request) {
  return change([&] {
    const auto overwrites = request.find("overwrite");
    if (editor_.fileHasChanged() && !(overwrites && overwrites->boolean()))
      throw Conflict(editor_.file().string() + " has been changed by another program");
    editor_.save();
  });
}

Reply ScenePage::addModels(const Scene& models) {
  Reply reply = change([&] { editor_.add(models.objects); });
  reply.head["warnings"] = loadWarnings(models);
  return reply;
}

Reply ScenePage::exportModel(const JsonField& request) const {
  constexpr std::array<std::string_view, 6> kFormats{"ply", "compressed.ply", "spz", "sog", "splat", "glb"};
  const std::string_view format = kFormats.at(knownName(request["format"], kFormats));
  const std::shared_ptr<const Scene> scene = published()->scene;
  scene->forEachPlaced([](const PlacedObject& placed) {
    if (placed.object.streamed && placed.visible)
      throw FileError(placed.object.file, "is streamed, so only a part is loaded; save, and use terrazzo convert");
  });
  const NewFolder folder(folder_ / ".terrazzo-export");
  const std::filesystem::path path = folder.path() / ("scene." + std::string(format));
  const Converted converted = convert(*scene, path, {.time = scene_file::readNumber(request["time"])});
  if (converted.saved.files.size() > 1)
    throw Error("this scene takes several files in that format; choose glb, or use terrazzo convert");
  const auto file = std::make_shared<const InputFile>(path);  // stays readable when the folder is gone
  return {{{"warnings", converted.saved.warnings}}, file->bytes(), file};
}

}  // namespace terrazzo::viewer
