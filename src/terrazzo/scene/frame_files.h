// Draws a sequence into image files or a video.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "terrazzo/core/progress.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/sequence.h"

namespace terrazzo {

// From `first` up to but not including `end`, or to the end of the sequence if that comes sooner.
struct FrameRange {
  size_t first = 0;
  size_t end = SIZE_MAX;
};

class FrameFiles {
 public:
  struct Options {
    // An image NAME.png, .jpg or .exr, a video NAME.mp4, .webm or .gif, or a folder for 0000.png, 0001.png...
    // The other layers go beside each image, as NAME.depth.exr, NAME.normal.exr and NAME.id.png.
    std::filesystem::path path;
    Layers layers;
    bool alpha = false;               // write an alpha channel in place of the background
    std::optional<FrameRange> range;  // its frames get the same names and bytes as in the full sequence
  };

  // Throws Error if the path cannot take what is asked for. Writes nothing.
  explicit FrameFiles(Options options);

  // Returns the purpose to pass to planSequence(). A range is cut from a sequence of full length, even for one image.
  SequenceOptions::Purpose purpose() const;

  // Returns the frames of a sequence that draw() writes. Throws Error if there is none, or if the path cannot take
  // them.
  FrameRange rangeOf(const Sequence& sequence) const;

  // Each frame is encoded while the next is drawn. A video has the size of the sequence's first camera.
  // Returns the files that it wrote. Throws Error.
  std::vector<std::filesystem::path> draw(Renderer& renderer, const Sequence& sequence,
                                          const ProgressListener& listener = {}) const;

 private:
  enum class Kind { Picture, Video, Folder };

  static Kind kindOf(const std::filesystem::path& path);
  std::filesystem::path imagePath(size_t frame) const;

  Options options_;
  Kind kind_;
};

}  // namespace terrazzo
