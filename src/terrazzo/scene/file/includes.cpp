#include "terrazzo/scene/file/includes.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/scene/file/run_input.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo {

namespace fs = std::filesystem;

fs::path withModelName(const fs::path& input) {
  fs::path path = input.lexically_normal();
  const auto saysNothing = [&] { return path.empty() || path == "." || path.filename() == ".."; };
  if (path.filename() == "meta.json" || path.filename() == "lod-meta.json" || !path.has_filename())
    path = path.parent_path();
  if (saysNothing()) path = fs::weakly_canonical(fs::current_path() / path);
  return (path.has_filename() ? path : path.parent_path()).replace_extension();
}

fs::path fileIdentity(const fs::path& file) {
  std::error_code error;
  const fs::path folder = fs::canonical(file.has_parent_path() ? file.parent_path() : ".", error);
  return error ? file : folder / file.filename();
}

std::shared_ptr<Scene> SceneReader::readInput(const fs::path& input) {
  if (input.empty()) throw Error("the name of an input is empty");
  open_.clear();
  if (isRunFolder(input)) return readScene(input / kFolderScene, 0).scene;
  if (isSceneFile(input, context_)) return readScene(input, 0).scene;
  const Scene scene{.objects = {{.name = withModelName(input).filename().string(), .file = input}}};
  return scenes_.emplace_back(Read{std::make_shared<Scene>(scene), ""}).scene;
}

std::shared_ptr<Scene> SceneReader::readTree(Scene tree, const std::string& name) {
  open_ = {name};
  auto scene = std::make_shared<Scene>(std::move(tree));
  scenes_.push_back({scene, chain()});
  readIncludes(scene->objects, 0);
  return scene;
}

// `depth` is that of the object that includes it.
SceneReader::Included SceneReader::readScene(const fs::path& path, int depth) {
  std::shared_ptr<Scene> scene;
  try {
    if (!open_.empty() && !isSceneFile(path, context_)) return {};
    scene = std::make_shared<Scene>(readSceneFile(path, context_));
  } catch (const Error& error) {
    if (open_.empty()) throw;
    throw FileError(chain(), error.what());
  }
  open_.push_back(path);
  scenes_.push_back({scene, chain()});
  const Extent extent = readIncludes(scene->objects, depth);
  open_.pop_back();
  return {scene, extent};
}

const SceneReader::Included& SceneReader::include(const fs::path& path, int depth) {
  const fs::path identity = fileIdentity(path);
  if (const auto found = known_.find(identity); found != known_.end()) return found->second;
  if (std::ranges::find(open_, identity, fileIdentity) != open_.end()) {
    open_.push_back(path);
    throw FileError(chain(), "a scene file cannot include itself");
  }
  return known_.emplace(identity, readScene(path, depth)).first->second;
}

// Each file is measured once, so a few files that would unfold to billions of objects are refused without unfolding.
SceneReader::Extent SceneReader::readIncludes(std::vector<SceneObject>& objects, int depth) {
  Extent all;
  for (SceneObject& object : objects) {
    checkLimits({.depth = 1}, depth);
    Extent inside;
    if (!object.file.empty() && !object.flipbook) {
      const Included& included = include(object.file, depth + 1);
      object.included = included.scene;
      inside = included.extent;
    }
    const Extent below = readIncludes(object.children, depth + 1);
    all.depth = std::max(all.depth, 1 + std::max(inside.depth, below.depth));
    all.objects += 1 + inside.objects + below.objects;
    all.cutouts = std::max(all.cutouts, object.style.cutouts.size() + std::max(inside.cutouts, below.cutouts));
    checkLimits(all, depth);
  }
  return all;
}

void SceneReader::checkLimits(const Extent& extent, int depth) const {
  if (depth + extent.depth > kMaxSceneDepth) {
    throw FileError(chain(), fmt::format("objects and included files are nested more than {} deep", kMaxSceneDepth));
  }
  if (extent.objects > kMaxSceneObjects) {
    throw FileError(chain(), fmt::format("has more than {} objects, with those that it includes", kMaxSceneObjects));
  }
  if (extent.cutouts > kMaxCutouts) {
    throw FileError(chain(), fmt::format("an object has more than {} cut-outs, with its parents'", kMaxCutouts));
  }
}

std::string SceneReader::chain() const {
  std::string text;
  for (const fs::path& path : open_) text += (text.empty() ? "" : " -> ") + path.string();
  return text;
}

}  // namespace terrazzo
