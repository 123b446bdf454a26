// The viewer in the browser, which docs/viewer.md describes.
#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>

#include "terrazzo/scene/scene.h"
#include "terrazzo/train/train.h"
#include "terrazzo/viewer/viewer_options.h"

namespace terrazzo {

// Serves one page from its own threads, from the call of show() or follow() until it is destroyed.
class Viewer {
 public:
  // Takes the port. Throws Error if it cannot.
  explicit Viewer(const ViewerOptions& options = {});
  ~Viewer();

  // With the token.
  std::string address() const;
  int port() const;

  // The page saves to `file`, and keeps dropped files in that folder. Throws Error if the device cannot be used.
  void show(const Scene& scene, const std::filesystem::path& file, const LoadOptions& loading = {});
  bool hasUnsavedChanges() const;

  // What draws the next frame.
  DeviceReport device() const;

  // The same options, for a run that the page can watch, pause and stop. The run must end before the viewer does.
  TrainOptions follow(TrainOptions options);

  // Tells the page how the run ended. Waits up to a few seconds if one is open and has not yet heard.
  void announceEnd(const std::string& message);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

// The input itself if it is one scene file or a run. Otherwise a name beside the first that no file has.
std::filesystem::path sceneFileFor(std::span<const std::filesystem::path> inputs);

}  // namespace terrazzo
