// Edits a scene by patching its JSON document, so that the result can always be saved as a scene file.
#pragma once

#include <filesystem>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <vector>

#include "terrazzo/core/progress.h"
#include "terrazzo/io/load_options.h"
#include "terrazzo/scene/clean/splat_selection.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo {

// Each function throws Error, and then leaves the scene as it was.
class SceneEditor {
 public:
  static constexpr size_t kMaxUndoSteps = 200;

  // The scene will be saved to `file`, which need not exist.
  SceneEditor(const Scene& scene, std::filesystem::path file, const LoadOptions& loading = {});

  // No later edit changes what this points to.
  const std::shared_ptr<const Scene>& scene() const { return steps_[present_].scene; }
  const SplatSelection& selection() const { return steps_[present_].selection; }
  const std::filesystem::path& file() const { return file_; }
  nlohmann::ordered_json document() const;

  // Applies the operations add, remove and replace of a JSON Patch (RFC 6902). The result may name only files that the
  // scene has already. An edit that `continues` the last, as in a drag, is undone with it.
  void patch(const nlohmann::json& operations, bool continues = false, const ProgressListener& listener = {});

  // Appends objects to the top level. Their models must be loaded.
  void add(const std::vector<SceneObject>& objects);

  // Selecting is a step to undo, but no change to save. A query that `continues` takes the place of the last one.
  void select(const SplatQuery& query, bool continues = false);
  void deleteSelected();
  std::optional<ObjectPath> splitOffSelected();  // returns the path of the first new object

  bool canUndo() const { return present_ > 0; }
  bool canRedo() const { return present_ + 1 < steps_.size(); }
  void undo() { present_ -= canUndo() ? 1 : 0; }
  void redo() { present_ += canRedo() ? 1 : 0; }

  bool hasUnsavedChanges() const { return scene() != saved_; }

  // Whether another program has written the file since the editor was made or last saved.
  bool fileHasChanged() const { return writeTime() != knownWriteTime_; }
  // Writes the scene file, and before it the subsets that it names.
  void save();

 private:
  struct Step {
    std::shared_ptr<const Scene> scene;
    SplatSelection selection;
  };

  void push(Step step, bool continues);
  Scene respelled(const Scene& scene) const;
  void commit(Scene scene, bool continues);
  std::optional<std::filesystem::file_time_type> writeTime() const;

  std::filesystem::path file_;
  LoadOptions loading_;
  std::vector<Step> steps_;
  size_t present_ = 0;
  std::shared_ptr<const Scene> saved_;
  std::optional<std::filesystem::file_time_type> knownWriteTime_;
};

}  // namespace terrazzo
