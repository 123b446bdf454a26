// The viewer in the browser, which docs/reference/viewer.md describes.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "terrazzo/scene/scene.h"
#include "terrazzo/train/train.h"
#include "terrazzo/viewer/viewer_options.h"

namespace terrazzo {

// Serves one page from its own threads, from the call of show(), showLive() or follow() until it is destroyed.
class Viewer {
 public:
  // Binds the port, or throws Error.
  explicit Viewer(const ViewerOptions& options = {});
  ~Viewer();

  // Returns the URL to open, which includes the access token.
  std::string address() const;
  int port() const;

  // The page saves to `file`, and keeps dropped files in that folder. Throws Error if the device cannot be used.
  // The page shows `greeting` as it opens.
  void show(const Scene& scene, const std::filesystem::path& file, const LoadOptions& loading = {},
            const std::string& greeting = {});
  bool hasUnsavedChanges() const;

  // Shows a scene that the program goes on changing, and that the page cannot edit. The server's threads call `latest`,
  // one at a time. A scene that it has returned must never change: the page draws again when it returns another.
  void showLive(std::function<std::shared_ptr<const Scene>()> latest);

  // Describes the device that draws the next frame.
  DeviceReport device() const;

  // Returns `options` with callbacks added, so that the page can watch, pause and stop the run. The run must end before
  // the viewer is destroyed.
  TrainOptions follow(TrainOptions options);

  // Tells the page how the run ended. If a page is open, waits up to a few seconds for it to fetch the message.
  void announceEnd(const std::string& message);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

// Returns the file that the viewer saves to. That is the input's own if it is one scene file or a run, and otherwise an
// unused name beside the first input.
std::filesystem::path sceneFileFor(std::span<const std::filesystem::path> inputs);

// If the inputs are models, returns the newest scene file that has a name which sceneFileFor() would have given them.
std::optional<std::filesystem::path> sceneSavedFor(std::span<const std::filesystem::path> inputs);

}  // namespace terrazzo
