// Reads scene files with all the scene files that they include, and no model.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "terrazzo/io/file.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo {

// These work as their namesakes in scene_file.h, and open the file in `context`.
bool isSceneFile(const std::filesystem::path& path, const LoadContext& context);
Scene readSceneFile(const std::filesystem::path& path, const LoadContext& context);

class SceneReader {
 public:
  explicit SceneReader(LoadContext context) : context_(std::move(context)) {}

  // A scene, and the chain of includes that led to it, as "a.json -> b.json". The chain is empty for a model that was
  // given as an input.
  struct Read {
    std::shared_ptr<Scene> scene;
    std::string chain;
  };

  // A model file gives a scene of one object. Throws FileError, also for a cycle and at the limits of scene_file.h.
  std::shared_ptr<Scene> readInput(const std::filesystem::path& input);

  // The same for a scene that is in no file. Errors call it `name`.
  std::shared_ptr<Scene> readTree(Scene tree, const std::string& name);

  // Returns every scene read so far. A file that is included several times appears once.
  const std::vector<Read>& scenes() const { return scenes_; }

 private:
  // The size of some objects with all that they include, to check against the limits.
  struct Extent {
    int depth = 0;
    size_t objects = 0;
    size_t cutouts = 0;  // the most that one object has, with those of its parents
  };

  struct Included {
    std::shared_ptr<Scene> scene;  // null for a model file
    Extent extent;
  };

  Included readScene(const std::filesystem::path& path, int depth);
  const Included& include(const std::filesystem::path& path, int depth);
  Extent readIncludes(std::vector<SceneObject>& objects, int depth);
  void checkLimits(const Extent& extent, int depth) const;
  std::string chain() const;

  LoadContext context_;
  std::vector<Read> scenes_;
  std::map<std::filesystem::path, Included> known_;  // by fileIdentity()
  std::vector<std::filesystem::path> open_;          // the outermost first
};

// Returns the path without its extension. For the meta.json or lod-meta.json of a SOG, returns its folder's.
std::filesystem::path withModelName(const std::filesystem::path& input);

// Returns a key that is the same however the file's folder is spelled. A symbolic link to a file is not followed, since
// the model's other files may lie beside the link.
std::filesystem::path fileIdentity(const std::filesystem::path& file);

}  // namespace terrazzo
