// Draws frames into image files.
#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "terrazzo/core/progress.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo {

class FrameFiles {
 public:
  struct Options {
    // An image NAME.png, .jpg or .exr, or a folder of images named 0000.png, 0001.png...
    // The other layers go beside each image, as NAME.depth.exr, NAME.normal.exr and NAME.id.png.
    std::filesystem::path path;
    Layers layers;
    bool alpha = false;  // in place of the background
  };

  // Throws Error if the path cannot take what is asked for. Writes nothing.
  FrameFiles(Options options, size_t frames);

  // Takes one camera for each frame, and returns the files that it wrote. Throws FileError.
  std::vector<std::filesystem::path> draw(Renderer& renderer, DrawList list, std::span<const Camera> cameras,
                                          const ProgressListener& listener = {}) const;

 private:
  std::filesystem::path imagePath(size_t frame) const;

  Options options_;
  bool isFolder_;
};

}  // namespace terrazzo
