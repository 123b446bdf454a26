#include "terrazzo/scene/load.h"

#include <fmt/format.h>

#include <map>
#include <ranges>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/core/warnings.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/render/light/mesh_groups.h"
#include "terrazzo/scene/deform/deformer.h"
#include "terrazzo/scene/evaluate/flipbook.h"
#include "terrazzo/scene/evaluate/occluders.h"
#include "terrazzo/scene/evaluate/walk.h"
#include "terrazzo/scene/file/backdrop_record.h"
#include "terrazzo/scene/file/includes.h"
#include "terrazzo/scene/file/load_tree.h"
#include "terrazzo/scene/file/subset_file.h"
#include "terrazzo/scene/output/upright.h"
#include "terrazzo/scene/stream/streamer.h"
#include "terrazzo/scene/surface/stand_ins.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

// An object whose model is still to be loaded, and the scene files that led to it.
struct Request {
  SceneObject* object;
  const std::string* chain;

  const fs::path& file() const { return object->frames ? object->frames->files().front() : object->file; }

  template <class Work>
  auto namingChain(const Work& work) const {
    try {
      return work();
    } catch (const Error& error) {
      if (chain->empty()) throw;
      throw FileError(*chain, error.what());
    }
  }
};

// The requests, grouped by file, in the order in which the files are first named.
class RequestsByFile {
 public:
  explicit RequestsByFile(const LoadOptions& options) : options_(options) {}

  void add(const Request& request) {
    SceneObject& object = *request.object;
    if (object.flipbook) object.frames = request.namingChain([&] { return flipbookOf(object); });
    const auto [entry, isNew] = indices_.try_emplace(fileIdentity(request.file()), groups_.size());
    (isNew ? groups_.emplace_back() : groups_[entry->second]).push_back(request);
  }

  const std::vector<std::vector<Request>>& groups() const { return groups_; }

 private:
  // Objects that show the same frames at the same times share a flipbook. Others would evict each other's frames.
  std::shared_ptr<const Flipbook> flipbookOf(const SceneObject& object) {
    std::vector<const SceneObject*>& others = players_[fileIdentity(object.file)];
    for (const SceneObject* other : others) {
      if (other->flipbook == object.flipbook && other->playback == object.playback) return other->frames;
    }
    others.push_back(&object);
    return std::make_shared<const Flipbook>(object.file, object.flipbook.value_or(FlipbookOptions{}), options_);
  }

  LoadOptions options_;
  std::map<fs::path, size_t> indices_;
  std::vector<std::vector<Request>> groups_;
  std::map<fs::path, std::vector<const SceneObject*>> players_;
};

// `others` are loaded already and have the same file. If one has the same proxy, its binding is shared.
void loadDeformerAmong(SceneObject& object, std::span<const Request> others, const ProgressListener& listener,
                       const LoadOptions& options) {
  if (!object.deform) return;
  const Deform& deform = *object.deform;
  namingFile(object.file, [&] {
    if (!object.asset || object.frames) throw Error("cannot be deformed; only an object with one model file can");
    const auto match = std::ranges::find_if(others, [&](const Request& other) {
      return other.object->deform && other.object->deform->source == deform.source &&
             other.object->subset == object.subset;
    });
    const auto bound = match != others.end()
                           ? match->object->deformer->sharedBound()
                           : std::make_shared<const BoundModel>(keptAssetOf(object), deform.source, listener, options);
    object.deformer = std::make_shared<const Deformer>(bound, deform, options);
  });
  namingFile(deform.source.proxy.empty() ? object.file : deform.source.proxy,
             [&] { object.deformer->playingTime(deform, object.playback); });
}

void checkClip(const SceneObject& object) {
  if (object.deform) return;
  namingFile(object.file, [&] { object.playback.clipOf(object.frames ? nullptr : object.asset.get()); });
}

void append(Scene& whole, Scene part) {
  std::ranges::move(part.objects, std::back_inserter(whole.objects));
  if (!whole.background) whole.background = part.background;
  if (whole.lights.empty()) whole.lights = std::move(part.lights);
  fillLeveling(whole, part);
  if (!whole.streaming) whole.streaming = part.streaming;
}

std::shared_ptr<const Asset> withoutBackdrop(const fs::path& file, Asset asset, const LoadContext& context) {
  dropBackdrop(file, asset, context);
  return std::make_shared<const Asset>(std::move(asset));
}

// A subset counts the splats of the whole file, so the backdrop is taken out of the subset, and not out of the model.
void loadSubsetOf(SceneObject& object, const LoadOptions& options) {
  if (!takesSubset(object))
    throw FileError(object.file, "cannot have a subset; only a model file of still splats or points can");
  const SharedSubset stored = object.loadedSubset = loadSubset(object.subset, *object.asset, options.context);
  if (!options.withoutBackdrop) return;
  if (!stored) {
    object.asset = withoutBackdrop(object.file, *object.asset, options.context);
    return;
  }
  std::vector<std::vector<uint32_t>> backdrops;
  for (const Asset::Part& part : object.asset->parts)
    backdrops.push_back(findBackdrop(object.file, *part.model, options.context));
  object.loadedSubset = subsetWhere(*object.asset, [&](size_t part, size_t index) {
    return stored->masks[part]->has(index) && !std::ranges::binary_search(backdrops[part], index);
  });
}

// A deformer, a flip-book and a subset need whole models.
void loadModel(const std::vector<Request>& group, bool streams, const LoadOptions& options) {
  const Request& first = group.front();
  const auto isPlain = [](const Request& request) {
    return !request.object->deform && !request.object->frames && request.object->subset.empty();
  };
  first.namingChain([&] {
    const auto streamed =
        streams && std::ranges::all_of(group, isPlain) ? openStreamedModel(first.file(), options.context) : nullptr;
    const auto whole = streamed ? streamed->coarsest : std::make_shared<const Asset>(loadAsset(first.file(), options));
    std::shared_ptr<const Asset> shown = options.withoutBackdrop && !streamed ? nullptr : whole;
    fs::path firstStale;
    for (const Request& request : group) {
      SceneObject& object = *request.object;
      if (!shown && object.subset.empty()) shown = withoutBackdrop(first.file(), *whole, options.context);
      object.streamed = streamed;
      object.asset = object.subset.empty() ? shown : whole;
      if (object.subset.empty()) continue;
      loadSubsetOf(object, options);
      if (object.loadedSubset) continue;
      // If the parts of a changed model each showed all of it, there would be several of it.
      if (firstStale.empty()) firstStale = object.subset;
      if (object.subset != firstStale)
        object.loadedSubset = subsetWhere(*object.asset, [](size_t, size_t) { return false; });
    }
  });
}

enum class Streams { Never, IfFileAsks, Always };

// Every scene file has been read before any model is, so that a mistake in one is reported at once.
Scene loadParts(const SceneReader& reader, const std::vector<std::shared_ptr<Scene>>& parts, Streams when,
                const ProgressListener& listener, const LoadOptions& options) {
  RequestsByFile requests(options);
  StandIns standIns(listener, options);
  std::map<fs::path, std::shared_ptr<const Occluder>> occluders;
  for (const SceneReader::Read& read : reader.scenes()) {
    forEachObject(read.scene->objects, [&](SceneObject& object) {
      const Request request{&object, &read.chain};
      if (object.light) request.namingChain([&] { loadPanorama(*object.light, options); });
      if (!object.occluder.empty()) {
        auto& known = occluders[fileIdentity(object.occluder)];
        if (!known) known = request.namingChain([&] { return loadOccluder(object.occluder, options); });
        object.loadedOccluder = known;
      }
      if (object.included) {
        return request.namingChain([&] {
          checkClip(object);
          loadDeformer(object);
          standIns.addTo(object);
        });
      }
      if (!object.file.empty()) requests.add(request);
    });
  }

  const auto asks = [](const std::shared_ptr<Scene>& part) { return part->streaming.has_value(); };
  const bool streams = when == Streams::Always || (when == Streams::IfFileAsks && std::ranges::any_of(parts, asks));
  Progress progress(listener, "Loading", requests.groups().size());
  for (const std::vector<Request>& group : requests.groups()) {
    loadModel(group, streams, options);
    for (const Request& request : group) {
      request.namingChain([&] {
        checkClip(*request.object);
        loadDeformerAmong(*request.object, {group.data(), &request}, listener, options);
        standIns.addTo(*request.object);
      });
    }
    progress.advance();
  }

  Scene scene;
  for (const std::shared_ptr<Scene>& part : parts) append(scene, std::move(*part));
  if (streams) scene.streamer = std::make_shared<Streamer>();
  for (SceneLight& light : scene.lights) loadPanorama(light, options);
  // A file's objects drop within that file, before those of the files that include it.
  for (const SceneReader::Read& read : std::views::reverse(reader.scenes())) {
    if (std::ranges::count(parts, read.scene) == 0) dropObjects(*read.scene, listener);
  }
  dropObjects(scene, listener);
  return scene;
}

Scene loadInputs(std::span<const fs::path> inputs, Streams when, const ProgressListener& listener,
                 const LoadOptions& options) {
  SceneReader reader(options.context);
  std::vector<std::shared_ptr<Scene>> parts;
  for (const fs::path& input : inputs) parts.push_back(reader.readInput(input));
  return loadParts(reader, parts, when, listener, options);
}

}  // namespace

Scene loadTree(Scene tree, const std::string& name, const ProgressListener& listener, const LoadOptions& options) {
  SceneReader reader(options.context);
  const std::shared_ptr<Scene> part = reader.readTree(std::move(tree), name);
  return loadParts(reader, {part}, options.lod ? Streams::Never : Streams::IfFileAsks, listener, options);
}

Scene loadScene(std::span<const fs::path> inputs, const ProgressListener& listener, const LoadOptions& options) {
  return loadInputs(inputs, Streams::Never, listener, options);
}

Scene loadStreamedScene(std::span<const fs::path> inputs, const std::optional<Streaming>& asked,
                        const ProgressListener& listener, const LoadOptions& options) {
  Scene scene = loadInputs(inputs, asked ? Streams::Always : Streams::IfFileAsks, listener, options);
  if (!asked) return scene;
  const Streaming own = scene.streaming.value_or(Streaming{});
  scene.streaming = {asked->budget ? asked->budget : own.budget, asked->spacing ? asked->spacing : own.spacing,
                     asked->cacheMb ? asked->cacheMb : own.cacheMb, asked->waits};
  return scene;
}

void loadDeformer(SceneObject& object, const ProgressListener& listener, const LoadOptions& options) {
  loadDeformerAmong(object, {}, listener, options);
}

void loadSurface(SceneObject& object, const ProgressListener& listener, const LoadOptions& options) {
  StandIns(listener, options).addTo(object);
}

void loadPanorama(SceneLight& light, const LoadOptions& options) {
  if (!light.file.empty())
    light.panorama = std::make_shared<const FloatImage>(readPanorama(light.file, options.context));
}

std::vector<std::string> loadWarnings(const Scene& scene) {
  std::vector<std::string> lines;
  std::set<const void*> seen;
  bool isStreamed = false;
  bool givesLight = scene.streamer || scene.background.value_or(Vec3(0)) != Vec3(0);
  scene.forEachPlaced([&](const PlacedObject& placed) {
    isStreamed = isStreamed || placed.object.streamed;
    const Asset& asset = *placed.object.asset;
    const std::string file = placed.object.file.string();
    if (const auto& deformer = placed.object.deformer; deformer && seen.insert(&deformer->bound()).second) {
      addWarnings(file, deformer->bound().warnings, lines);
    }
    if (!placed.object.subset.empty() && !placed.object.loadedSubset && seen.insert(&placed.object.subset).second) {
      lines.push_back(fmt::format(
          "{}: was made for other splats than {} has now, so all of those are shown, and none that were split off",
          placed.object.subset.string(), file));
    }
    if (!seen.insert(&asset).second) return;
    givesLight = givesLight ||
                 std::ranges::any_of(asset.parts, [](const Asset::Part& part) { return !isLitMesh({part.model}); });
    addWarnings(file, asset.warnings, lines);
    for (const auto& [reason, count] : asset.dropped) {
      lines.push_back(fmt::format("{}: dropped {}: {}", file, count, reason));
    }
  });
  forEachLineage(scene, [&](const Lineage& lineage) {
    const SceneObject& object = lineage.object();
    if (!object.drops || !object.drop.empty() || !seen.insert(&object).second) return;
    const std::string name = object.name.empty() ? object.file.string() : object.name;
    lines.push_back(
        fmt::format("{} is not dropped: it needs a model, and ground below it in its own scene file; check its place "
                    "and the scene's up",
                    name.empty() ? "an object" : "'" + name + "'"));
  });
  const auto needsCapture = [](const SceneLight& light) {
    return light.type == SceneLight::Type::Environment && light.file.empty();
  };
  if (!givesLight && std::ranges::any_of(scene.lights, needsCapture))
    lines.emplace_back(
        "the environment is black, since there is no capture; give it a file, or the scene a background");
  if (scene.streamer && !isStreamed)
    lines.emplace_back("nothing is streamed, so all is drawn exactly; convert a model to a lod-meta.json first");
  return lines;
}

}  // namespace terrazzo
