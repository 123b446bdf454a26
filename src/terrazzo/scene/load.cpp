#include "terrazzo/scene/load.h"

#include <fmt/core.h>

#include <map>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

// An object whose file is still to be loaded, and the input that it came from.
struct Request {
  SceneObject* object;
  const fs::path* input;
};

// The same for every way to spell the file's folder. A link to a file stays itself, as other files may lie beside it.
fs::path identity(const fs::path& file) {
  std::error_code error;
  const fs::path folder = fs::canonical(file.has_parent_path() ? file.parent_path() : ".", error);
  return error ? file : folder / file.filename();
}

// The requests, grouped by file, in the order in which the files are first named.
class RequestsByFile {
 public:
  void add(std::vector<SceneObject>& objects, const fs::path& input) {
    for (SceneObject& object : objects) {
      if (!object.file.empty()) groupOf(object.file).push_back({&object, &input});
      add(object.children, input);
    }
  }

  const std::vector<std::vector<Request>>& groups() const { return groups_; }

 private:
  std::vector<Request>& groupOf(const fs::path& file) {
    const auto [entry, isNew] = indices_.try_emplace(identity(file), groups_.size());
    return isNew ? groups_.emplace_back() : groups_[entry->second];
  }

  std::map<fs::path, size_t> indices_;
  std::vector<std::vector<Request>> groups_;
};

Scene readInput(const fs::path& input) {
  if (input.empty()) throw Error("the name of an input is empty");
  if (isSceneFile(input)) return readSceneFile(input);
  const fs::path named = input.has_filename() ? input : input.parent_path();
  return {.objects = {{.name = named.stem().string(), .file = input}}};
}

std::shared_ptr<const Asset> load(const Request& request, const LoadOptions& options) {
  try {
    return std::make_shared<const Asset>(loadAsset(request.object->file, options));
  } catch (const Error& error) {
    if (request.object->file == *request.input) throw;
    throw FileError(*request.input, error.what());
  }
}

void append(Scene& whole, Scene part) {
  std::ranges::move(part.objects, std::back_inserter(whole.objects));
  if (!whole.background) whole.background = part.background;
  if (!whole.lighting) whole.lighting = std::move(part.lighting);
  if (!whole.up) whole.up = part.up;
}

}  // namespace

Scene loadScene(std::span<const fs::path> inputs, const ProgressListener& listener, const LoadOptions& options) {
  // Every input is read before any model, so that a slip in a scene file is reported at once.
  std::vector<Scene> parts(inputs.size());
  RequestsByFile requests;
  for (size_t index = 0; index < inputs.size(); ++index) {
    parts[index] = readInput(inputs[index]);
    requests.add(parts[index].objects, inputs[index]);
  }

  Progress progress(listener, "Loading", requests.groups().size());
  for (const std::vector<Request>& group : requests.groups()) {
    const auto asset = load(group.front(), options);
    for (const Request& request : group) request.object->asset = asset;
    progress.advance();
  }

  Scene scene;
  for (Scene& part : parts) append(scene, std::move(part));
  return scene;
}

std::vector<std::string> loadWarnings(const Scene& scene) {
  std::vector<std::string> lines;
  std::set<const Asset*> seen;
  scene.forEachPlaced([&](const PlacedObject& placed) {
    const Asset& asset = *placed.object.asset;
    if (!seen.insert(&asset).second) return;
    const std::string file = placed.object.file.string();
    for (const std::string& warning : asset.warnings) lines.push_back(fmt::format("{}: {}", file, warning));
    for (const auto& [reason, count] : asset.dropped) {
      lines.push_back(fmt::format("{}: dropped {}: {}", file, count, reason));
    }
  });
  return lines;
}

}  // namespace terrazzo
