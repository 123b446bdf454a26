#include "terrazzo/scene/file/editor.h"

#include <algorithm>
#include <map>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/scene/deform/deformer.h"
#include "terrazzo/scene/file/parts.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo {
namespace {

void copyWhatFileHolds(const SceneObject& from, SceneObject& to) {
  to.asset = from.asset;
  to.frames = from.frames;
  to.streamed = from.streamed;
  to.included = from.included;
}

[[noreturn]] void refuseNewFile(const std::filesystem::path& file) {
  throw FileError(file, "is not already loaded for this use, and an edit cannot load a new file");
}

// Gives freshly parsed objects the models, occluders and deformers that a loaded scene already holds.
class LoadedResources {
 public:
  LoadedResources(const Scene& scene, const ProgressListener& listener, const LoadOptions& loading)
      : listener_(listener), loading_(loading) {
    forEachObject(scene.objects, [&](const SceneObject& object) {
      if (!object.file.empty()) byFile_[object.file].push_back(&object);
      if (!object.occluder.empty()) occluders_[object.occluder] = object.loadedOccluder;
      if (object.light) panoramas_[object.light->file] = object.light->panorama;
    });
    for (const SceneLight& light : scene.lights) panoramas_[light.file] = light.panorama;
  }

  void attachTo(SceneLight& light) {
    if (light.file.empty()) return;
    if (!panoramas_.contains(light.file)) refuseNewFile(light.file);
    light.panorama = panoramas_[light.file];
  }

  void attachTo(SceneObject& object) {
    if (!object.occluder.empty()) {
      if (!occluders_.contains(object.occluder)) refuseNewFile(object.occluder);
      object.loadedOccluder = occluders_[object.occluder];
    }
    if (object.light) attachTo(*object.light);
    if (object.file.empty()) return;
    const std::vector<const SceneObject*>& others = byFile_[object.file];
    const auto match = std::ranges::find(others, object.flipbook, &SceneObject::flipbook);
    if (match == others.end()) refuseNewFile(object.file);
    copyWhatFileHolds(**match, object);
    if (!object.subset.empty()) attachSubset(object, others);
    if (object.deform) attachDeformer(object, *object.deform, others);
    attachStandIns(object, others);
  }

 private:
  static void attachSubset(SceneObject& object, const std::vector<const SceneObject*>& others) {
    const auto match = std::ranges::find(others, object.subset, &SceneObject::subset);
    if (match == others.end()) refuseNewFile(object.subset);
    object.asset = (*match)->asset;
    object.loadedSubset = (*match)->loadedSubset;
  }

  void attachStandIns(SceneObject& object, const std::vector<const SceneObject*>& others) {
    bool isKnownFile = !object.surface || object.surface->file.empty();
    for (const SceneObject* other : others) {
      if (object.surface && other->surface == object.surface) object.loadedSurface = other->loadedSurface;
      if (object.makesOccluder && other->makesOccluder) object.loadedOccluder = other->loadedOccluder;
      isKnownFile = isKnownFile || (other->surface && other->surface->file == object.surface->file);
    }
    if (!isKnownFile) refuseNewFile(object.surface->file);
    if ((object.surface && !object.loadedSurface) || (object.makesOccluder && !object.loadedOccluder))
      loadSurface(object, listener_, loading_);
  }

  // A deformer remembers its last pose, so two objects share only the binding.
  void attachDeformer(SceneObject& object, const Deform& deform, const std::vector<const SceneObject*>& others) {
    std::shared_ptr<const BoundModel> bound;
    for (const SceneObject* other : others) {
      const std::optional<Deform>& known = other->deform;
      if (!known || other->asset != object.asset || other->subset != object.subset || known->source != deform.source ||
          known->to != deform.to || known->flipbook != deform.flipbook)
        continue;
      object.deformer = other->deformer;
      if (reused_.insert(other).second) return;
      bound = other->deformer->sharedBound();
    }
    if (bound) {
      object.deformer = std::make_shared<const Deformer>(bound, deform, loading_);
      return;
    }
    for (const auto* file : {&deform.source.proxy, &deform.source.binding, &deform.source.cameras, &deform.to}) {
      if (!file->empty()) refuseNewFile(*file);
    }
    if (object.streamed) throw FileError(object.file, "is streamed, so it cannot be deformed");
    loadDeformer(object, listener_, loading_);
  }

  const ProgressListener& listener_;
  const LoadOptions& loading_;
  std::map<std::filesystem::path, std::vector<const SceneObject*>> byFile_;
  std::map<std::filesystem::path, std::shared_ptr<const Occluder>> occluders_;
  std::map<std::filesystem::path, std::shared_ptr<const FloatImage>> panoramas_;
  std::set<const SceneObject*> reused_;
};

Json patched(const Json& document, const Json& operations) {
  // `copy` is left out, since a few of them could fill the memory.
  constexpr std::array<std::string_view, 3> kOperations{"add", "remove", "replace"};
  for (const JsonField& operation : JsonField(operations).items()) knownName(operation["op"], kOperations);
  try {
    return document.patch(operations);
  } catch (const Json::exception& error) {
    throw Error(std::string("the edit does not fit the scene: ") + error.what());
  }
}

// An object's name that is not UTF-8 loses those bytes.
Json readable(const scene_file::Written& document) {
  return Json::parse(document.dump(-1, ' ', false, Json::error_handler_t::replace));
}

void keepStreaming(const Scene& from, Scene& to) {
  to.streamer = from.streamer;
  if (from.streaming && to.streaming) to.streaming->waits = from.streaming->waits;
}

}  // namespace

SceneEditor::SceneEditor(const Scene& scene, std::filesystem::path file, const LoadOptions& loading)
    : file_(std::move(file)),
      loading_(loading),
      steps_{{.scene = std::make_shared<const Scene>(respelled(scene))}},
      saved_(steps_.front().scene),
      knownWriteTime_(writeTime()) {}

nlohmann::ordered_json SceneEditor::document() const { return scene_file::writtenScene(*scene(), file_); }

// Returns the scene with each path spelled as in its document, so that the paths of an edited document can be compared
// with them.
Scene SceneEditor::respelled(const Scene& scene) const {
  std::vector<const SceneObject*> loaded;
  forEachObject(scene.objects, [&](const SceneObject& object) { loaded.push_back(&object); });
  const Json written = readable(scene_file::writtenScene(scene, file_));
  Scene result = scene_file::readScene(JsonField(written), file_);
  auto next = loaded.begin();
  forEachObject(result.objects, [&](SceneObject& object) {
    const SceneObject& same = **next++;
    copyWhatFileHolds(same, object);
    object.loadedOccluder = same.loadedOccluder;
    object.deformer = same.deformer;
    object.loadedSurface = same.loadedSurface;
    object.loadedSubset = same.loadedSubset;
    object.drop = same.drop;
    if (object.light && same.light) object.light->panorama = same.light->panorama;
  });
  for (size_t i = 0; i < result.lights.size(); ++i) result.lights[i].panorama = scene.lights[i].panorama;
  keepStreaming(scene, result);
  return result;
}

void SceneEditor::patch(const Json& operations, bool continues, const ProgressListener& listener) {
  const Json edited = patched(readable(document()), operations);
  Scene result = scene_file::readScene(JsonField(edited), file_);
  LoadedResources resources(*scene(), listener, loading_);
  forEachObject(result.objects, [&](SceneObject& object) { resources.attachTo(object); });
  for (SceneLight& light : result.lights) resources.attachTo(light);
  keepStreaming(*scene(), result);
  dropObjects(result, listener);
  commit(std::move(result), continues);
}

void SceneEditor::add(const std::vector<SceneObject>& objects) {
  Scene result = *scene();
  result.objects.insert(result.objects.end(), objects.begin(), objects.end());
  commit(respelled(result), false);
}

void SceneEditor::select(const SplatQuery& query, bool continues) {
  // The subsets of a model that is loaded in part would not fit its file.
  if (loading_.withoutBackdrop || loading_.lod.value_or(0) > 0)
    throw Error("splats can be selected only in whole models; open them without --no-backdrop and --lod");
  const Step& before = steps_[present_ - (continues && canUndo() && !canRedo() ? 1 : 0)];
  continues = continues && before.scene == scene();
  SplatSelection selected = selectSplats(*scene(), continues ? before.selection : selection(), query);
  push({scene(), std::move(selected)}, continues);
}

void SceneEditor::deleteSelected() {
  if (!selection().empty()) commit(respelled(withSplatsDeleted(*scene(), selection(), file_)), false);
}

std::optional<ObjectPath> SceneEditor::splitOffSelected() {
  if (selection().empty()) return std::nullopt;
  ObjectPath path = selection().begin()->first;
  path.pop_back();
  const std::optional<Located> parent = locate(*scene(), path, 0);
  path.push_back((parent ? parent->object.children : scene()->objects).size());
  commit(respelled(withSplatsSplitOff(*scene(), selection(), file_)), false);
  return path;
}

void SceneEditor::commit(Scene scene, bool continues) {
  // Some faults, such as a handle that holds nothing or a clip that is not there, show only in these.
  scene.duration();
  scene.drawList();
  SplatSelection selected = carriedOver(selection(), *this->scene(), scene);
  push({std::make_shared<const Scene>(std::move(scene)), std::move(selected)}, continues);
}

void SceneEditor::push(Step step, bool continues) {
  steps_.resize(present_ + (continues && canUndo() && !canRedo() ? 0 : 1));
  steps_.push_back(std::move(step));
  if (steps_.size() > kMaxUndoSteps + 1) steps_.erase(steps_.begin());
  present_ = steps_.size() - 1;
}

void SceneEditor::save() {
  forEachObject(scene()->objects, [](const SceneObject& object) {
    std::error_code absent;
    if (object.loadedSubset && !exists(object.subset, absent))
      saveSubset(object.subset, *object.asset, *object.loadedSubset);
  });
  saveSceneFile(file_, *scene());
  saved_ = scene();
  knownWriteTime_ = writeTime();
}

std::optional<std::filesystem::file_time_type> SceneEditor::writeTime() const {
  std::error_code error;
  const std::filesystem::file_time_type time = std::filesystem::last_write_time(file_, error);
  return error ? std::nullopt : std::optional(time);
}

}  // namespace terrazzo
