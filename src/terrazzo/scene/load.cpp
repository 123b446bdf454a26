#include "terrazzo/scene/load.h"

#include <fmt/core.h>

#include <map>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/scene/deformer.h"
#include "terrazzo/scene/flipbook.h"
#include "terrazzo/scene/includes.h"
#include "terrazzo/scene/occluders.h"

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
  // Objects that show the same frames at the same times share them. Others would push out each other's.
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

// `others` are loaded already and have the same file. One with the same proxy lends its binding.
void loadDeformerAmong(SceneObject& object, std::span<const Request> others, const ProgressListener& listener,
                       const LoadOptions& options) {
  if (!object.deform) return;
  const Deform& deform = *object.deform;
  namingFile(object.file, [&] {
    if (!object.asset || object.frames) throw Error("cannot be deformed; only an object with one model file can");
    const auto lender = std::ranges::find_if(others, [&](const Request& other) {
      return other.object->deform && other.object->deform->source == deform.source;
    });
    const auto bound = lender != others.end()
                           ? lender->object->deformer->sharedBound()
                           : std::make_shared<const BoundModel>(object.asset, deform.source, listener, options);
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
  if (!whole.up) whole.up = part.up;
}

}  // namespace

Scene loadScene(std::span<const fs::path> inputs, const ProgressListener& listener, const LoadOptions& options) {
  // Every scene file is read before any model, so that a slip in one is reported at once.
  SceneReader reader;
  std::vector<std::shared_ptr<Scene>> parts;
  for (const fs::path& input : inputs) parts.push_back(reader.readInput(input));

  RequestsByFile requests(options);
  std::map<fs::path, std::shared_ptr<const Occluder>> occluders;
  for (const SceneReader::Read& read : reader.scenes()) {
    forEachObject(read.scene->objects, [&](SceneObject& object) {
      const Request request{&object, &read.chain};
      if (!object.occluder.empty()) {
        auto& known = occluders[fileIdentity(object.occluder)];
        if (!known) known = request.namingChain([&] { return loadOccluder(object.occluder, options); });
        object.loadedOccluder = known;
      }
      if (object.included) {
        return request.namingChain([&] {
          checkClip(object);
          loadDeformer(object);
        });
      }
      if (!object.file.empty()) requests.add(request);
    });
  }

  Progress progress(listener, "Loading", requests.groups().size());
  for (const std::vector<Request>& group : requests.groups()) {
    const Request& first = group.front();
    const auto asset =
        std::make_shared<const Asset>(first.namingChain([&] { return loadAsset(first.file(), options); }));
    for (const Request& request : group) {
      request.object->asset = asset;
      request.namingChain([&] {
        checkClip(*request.object);
        loadDeformerAmong(*request.object, {group.data(), &request}, listener, options);
      });
    }
    progress.advance();
  }

  Scene scene;
  for (const std::shared_ptr<Scene>& part : parts) append(scene, std::move(*part));
  return scene;
}

void loadDeformer(SceneObject& object, const ProgressListener& listener, const LoadOptions& options) {
  loadDeformerAmong(object, {}, listener, options);
}

std::vector<std::string> loadWarnings(const Scene& scene) {
  std::vector<std::string> lines;
  std::set<const void*> seen;
  scene.forEachPlaced([&](const PlacedObject& placed) {
    const Asset& asset = *placed.object.asset;
    const std::string file = placed.object.file.string();
    if (const auto& deformer = placed.object.deformer; deformer && seen.insert(&deformer->bound()).second) {
      for (const std::string& warning : deformer->bound().warnings)
        lines.push_back(fmt::format("{}: {}", file, warning));
    }
    if (!seen.insert(&asset).second) return;
    for (const std::string& warning : asset.warnings) lines.push_back(fmt::format("{}: {}", file, warning));
    for (const auto& [reason, count] : asset.dropped) {
      lines.push_back(fmt::format("{}: dropped {}: {}", file, count, reason));
    }
  });
  return lines;
}

}  // namespace terrazzo
