// The routes of `terrazzo view`.
#pragma once

#include <atomic>

#include "terrazzo/scene/file/editor.h"
#include "terrazzo/viewer/painter.h"
#include "terrazzo/viewer/task_board.h"

namespace terrazzo::viewer {

class ScenePage {
 public:
  ScenePage(const Scene& scene, const std::filesystem::path& file, const LoadOptions& loading, uint64_t maxUploadBytes,
            const DeviceChoice& device, std::string greeting);

  Routes routes();
  DeviceReport device() const { return painter_.device(); }
  bool hasUnsavedChanges() const { return published()->isUnsaved; }

  // Cancels a long edit at its next step.
  void abandonWork() { isAbandoned_ = true; }

 private:
  // A snapshot of all that a page reads, so that it need not wait for a long edit.
  struct Published {
    std::shared_ptr<const Scene> scene;
    SplatSelection selection;
    Written description;
    int64_t revision;
    bool isUnsaved;
  };

  struct BeforeEdit {
    SceneEditor editor;
    int64_t revisionAfter;
  };

  std::shared_ptr<const Published> published() const;
  void publish();
  void requireRevision(const JsonField& request) const;
  Reply change(const std::function<void()>& work);
  Reply edit(const JsonField& request);
  Reply withdraw(const JsonField& request);
  Reply select(const JsonField& request);
  Reply splitOff();
  Reply save(const JsonField& request);
  Reply addModels(const Vec3d& right, Scene models);
  Reply exportModel(const JsonField& request) const;

  std::filesystem::path folder_;
  LoadOptions loading_;
  uint64_t maxUploadBytes_;
  std::string greeting_;
  std::string exportName_;
  Painter painter_;
  TaskBoard task_;
  std::atomic<bool> isAbandoned_ = false;

  std::mutex editMutex_;
  SceneEditor editor_;
  std::optional<BeforeEdit> beforeEdit_;
  int64_t revision_ = 0;

  mutable std::mutex publishedMutex_;
  std::shared_ptr<const Published> published_;
};

}  // namespace terrazzo::viewer
