// Builds levels of detail and writes them as a streamed SOG, a part at a time, so that a model may exceed the memory.
#pragma once

#include <array>

#include "terrazzo/io/file.h"
#include "terrazzo/io/save_options.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

class StreamedSogWriter {
 public:
  static constexpr size_t kLevels = 10;

  struct Sizes {
    size_t leaf = 16384;  // the most splats at the finest level; a leaf is drawn at one level throughout
    // A file is closed at this many splats; it is read whole, so a larger one would stall a frame.
    size_t file = 131072;
  };

  // `file` is the lod-meta.json. It must outlive the writer, and the caller commits it.
  StreamedSogWriter(OutputFile& file, ProgressListener listener);
  StreamedSogWriter(OutputFile& file, ProgressListener listener, const Sizes& sizes);

  // Adds the instances' splats, with transforms and opacity baked in. Splats of different calls are never merged for
  // coarser levels, so each call should bring a whole region. Throws Error.
  void add(std::span<const Instance> instances);

  // Adds a model with coarser levels that were made otherwise, finest first. The levels after them are merged from the
  // last.
  void addLevels(const Gaussians& finest, std::span<const Gaussians> coarser);

  // Call this once, after the last add(). Throws Error if there were no splats.
  Losses finish();

 private:
  struct Run {
    size_t file;
    size_t offset;
    size_t count;
  };
  struct Leaf {
    Box bound;
    std::array<Run, kLevels> runs{};
  };
  struct OpenFile {
    size_t index = 0;
    size_t count = 0;
    Box bound;
    std::vector<Gaussians> runs;
  };
  struct Index;

  Run append(size_t level, const Box& bound, Gaussians splats);
  void close(size_t level);
  void writeClosedFiles();

  OutputFile& file_;
  ProgressListener listener_;
  Sizes sizes_;
  std::vector<Leaf> leaves_;
  std::vector<std::string> folders_;  // by file
  std::array<size_t, kLevels> filesOfLevel_{};
  std::array<OpenFile, kLevels> open_;
  std::vector<OpenFile> closed_;
  Losses losses_;
  bool isFinished_ = false;
};

Losses writeStreamedSog(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options);

}  // namespace terrazzo
