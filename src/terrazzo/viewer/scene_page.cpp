#include "terrazzo/viewer/scene_page.h"

#include "terrazzo/scene/load.h"
#include "terrazzo/scene/output/convert.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/viewer/requests.h"
#include "terrazzo/viewer/standing.h"
#include "terrazzo/viewer/upload.h"

namespace terrazzo::viewer {
namespace {

// Without an up of its own a scene follows its first model, and the view would roll when that is turned or removed.
Scene withFixedUp(Scene scene) {
  scene.up = scene.upDirection();
  return scene;
}

// Lists the names of each model's clips under its object's path, which is written as in "2,0".
void listClips(const std::vector<SceneObject>& objects, const std::string& above, Written& clips) {
  for (size_t index = 0; index < objects.size(); ++index) {
    const SceneObject& object = objects[index];
    const std::string path = above + std::to_string(index);
    if (object.asset && !object.frames) {
      for (const Asset::Clip& clip : object.asset->clips) clips[path].push_back(clip.name);
    }
    listClips(object.children, path + ",", clips);
  }
}

// A run's scene is named after its folder, and any other after its file.
std::string exportNameFor(const std::filesystem::path& file) {
  const std::filesystem::path name =
      file.filename() == kFolderScene ? absolute(file).lexically_normal().parent_path().filename() : file.stem();
  return (name.extension() == ".scene" ? name.stem() : name).string();
}

}  // namespace

ScenePage::ScenePage(const Scene& scene, const std::filesystem::path& file, const LoadOptions& loading,
                     uint64_t maxUploadBytes, const DeviceChoice& device, std::string greeting)
    : folder_(file.parent_path()),
      loading_(loading),
      maxUploadBytes_(maxUploadBytes),
      greeting_(std::move(greeting)),
      exportName_(exportNameFor(file)),
      painter_(device),
      editor_(withFixedUp(scene), file, loading) {
  publish();
}

Routes ScenePage::routes() {
  Routes routes;
  painter_.addRoutes(
      [this](const auto& look) {
        const std::shared_ptr<const Published> now = published();
        return look(*now->scene, now->selection);
      },
      routes);
  auto& calls = routes.calls;
  calls["status"] = [this](const JsonField&) {
    return Reply{{{"revision", published()->revision}, {"task", task_.read()}}};
  };
  calls["scene"] = [this](const JsonField&) { return Reply{published()->description}; };
  calls["undo"] = [this](const JsonField&) { return change([&] { editor_.undo(); }); };
  calls["redo"] = [this](const JsonField&) { return change([&] { editor_.redo(); }); };
  calls["edit"] = std::bind_front(&ScenePage::edit, this);
  calls["withdraw"] = std::bind_front(&ScenePage::withdraw, this);
  calls["select"] = std::bind_front(&ScenePage::select, this);
  calls["delete"] = [this](const JsonField&) { return change([&] { editor_.deleteSelected(); }); };
  calls["split"] = [this](const JsonField&) { return splitOff(); };
  calls["count"] = [this](const JsonField& request) {
    return Reply{{{"splats", shownSplatCount(*published()->scene, scene_file::readNumber(request["time"]))}}};
  };
  calls["save"] = std::bind_front(&ScenePage::save, this);
  calls["export"] = std::bind_front(&ScenePage::exportModel, this);
  routes.upload = [this](const JsonField& request) {
    const auto right = request.find("right");
    const Vec3d side = right ? scene_file::readDirection(*right) : Vec3d(1, 0, 0);
    return std::make_unique<Upload>(request, folder_, maxUploadBytes_, loading_,
                                    std::bind_front(&ScenePage::addModels, this, side));
  };
  return routes;
}

std::shared_ptr<const ScenePage::Published> ScenePage::published() const {
  const std::scoped_lock lock(publishedMutex_);
  return published_;
}

void ScenePage::publish() {
  const Scene& scene = *editor_.scene();
  Written clips = Written::object();
  listClips(scene.objects, "", clips);
  Written description = descriptionOf(scene, ++revision_);
  description["editing"] = {{"document", editor_.document()},
                            {"clips", clips},
                            {"selectedSplats", countOf(editor_.selection())},
                            {"usualSplatRadius", usualSplatRadius(scene)},
                            {"greeting", greeting_},
                            {"name", exportName_},
                            {"file", editor_.file().string()},
                            {"isUnsaved", editor_.hasUnsavedChanges()},
                            {"canUndo", editor_.canUndo()},
                            {"canRedo", editor_.canRedo()},
                            {"maxUploadBytes", maxUploadBytes_}};
  const std::scoped_lock lock(publishedMutex_);
  published_ = std::make_shared<const Published>(
      Published{editor_.scene(), editor_.selection(), std::move(description), revision_, editor_.hasUnsavedChanges()});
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

void ScenePage::requireRevision(const JsonField& request) const {
  if (request["revision"].integer(0, INT32_MAX) != revision_)
    throw Conflict("the scene was changed in another window; try again");
}

Reply ScenePage::edit(const JsonField& request) {
  return change([&] {
    requireRevision(request);
    BeforeEdit before{editor_, revision_ + 1};
    editor_.patch(request["patch"].json(), isAsked(request, "continues"), [this](const ProgressState& state) {
      if (isAbandoned_) throw Error("the viewer has ended");
      task_.post(state);
    });
    beforeEdit_ = std::move(before);
  });
}

// Takes back the edit that was just made. Unlike undo, it leaves nothing new to redo.
Reply ScenePage::withdraw(const JsonField& request) {
  return change([&] {
    requireRevision(request);
    if (!beforeEdit_ || beforeEdit_->revisionAfter != revision_) throw Conflict("the last change was no edit");
    editor_ = beforeEdit_->editor;
  });
}

Reply ScenePage::select(const JsonField& request) {
  return change([&] {
    const Scene& scene = *editor_.scene();
    const auto medianDepthOf = [&](const Camera& camera, double time) {
      return painter_.medianDepth(scene, camera, time);
    };
    editor_.select(readSplatQuery(scene, request, medianDepthOf), isAsked(request, "continues"));
  });
}

Reply ScenePage::splitOff() {
  std::optional<ObjectPath> path;
  Reply reply = change([&] { path = editor_.splitOffSelected(); });
  if (path) reply.head["splitOff"] = *path;
  return reply;
}

Reply ScenePage::save(const JsonField& request) {
  return change([&] {
    if (editor_.fileHasChanged() && !isAsked(request, "overwrite"))
      throw Conflict(editor_.file().string() + " has been changed by another program");
    editor_.save();
  });
}

Reply ScenePage::addModels(const Vec3d& right, Scene models) {
  Reply reply = change([&] {
    standBeside(*editor_.scene(), right, models.objects);
    editor_.add(models.objects);
  });
  reply.head["warnings"] = loadWarnings(models);
  return reply;
}

Reply ScenePage::exportModel(const JsonField& request) const {
  constexpr std::array<std::string_view, 7> kFormats{"ply", "compressed.ply", "spz", "sog", "splat", "glb", "html"};
  const std::string_view format = kFormats.at(knownName(request["format"], kFormats));
  const std::shared_ptr<const Scene> scene = published()->scene;
  scene->forEachPlaced([](const PlacedObject& placed) {
    if (placed.object.streamed && placed.visible)
      throw FileError(placed.object.file, "is streamed, so only a part is loaded; save, and use terrazzo convert");
  });
  const NewFolder folder(folder_ / ".terrazzo-export");
  const std::filesystem::path path = folder.path() / (exportName_ + "." + std::string(format));
  Conversion conversion{.time = scene_file::readNumber(request["time"])};
  conversion.upright = isAsked(request, "upright");
  Converted converted = folder.hidingPath([&] { return convert(*scene, path, conversion); });
  for (std::string& warning : converted.saved.warnings) warning = folder.withoutPath(warning);
  if (converted.saved.files.size() > 1)
    throw Error("this scene takes several files in that format; choose glb, or use terrazzo convert");
  const auto file = std::make_shared<const InputFile>(path);  // stays readable when the folder is gone
  return {{{"warnings", converted.saved.warnings}}, file->bytes(), file};
}

}  // namespace terrazzo::viewer
