// Streamed SOG: a lod-meta.json holds a spatial tree, whose leaves refer to ranges of splats in SOG files, at several
// levels of detail.
#pragma once

#include <optional>

#include "terrazzo/io/file.h"
#include "terrazzo/io/load_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

// The index of a streamed SOG, which can read any part of the model on demand. It is thread-safe.
class StreamedSog {
 public:
  // The splats of one leaf at one level.
  struct Run {
    int level;
    size_t chunk;
    size_t first;  // in the chunk's file
    size_t count;
  };
  struct Leaf {
    Box bound;              // empty if the file gives none
    std::vector<Run> runs;  // the finest first; at a level without one the leaf is empty
  };
  // The runs of one level in one file, which are read together.
  struct Chunk {
    std::string file;
    std::vector<const Run*> runs;
  };

  // Reads no splats. Throws Error.
  explicit StreamedSog(const InputFile& file);
  StreamedSog(const StreamedSog&) = delete;
  StreamedSog& operator=(const StreamedSog&) = delete;

  int levels() const { return levels_; }
  const std::vector<Leaf>& leaves() const { return leaves_; }
  const std::vector<Chunk>& chunks() const { return chunks_; }

  // The functions below throw FileError.

  // Reads a model for each of the chunk's runs.
  std::vector<Gaussians> read(size_t chunk) const;

  // Returns the SH degree of the finest level, from one file's header alone.
  int shDegree() const;

  // load() reads one level of every leaf, and then the environment, which is the distant background.
  enum class Parts { PerFile, PerLeaf };
  Asset load(int level, Parts parts) const;

 private:
  std::filesystem::path path_;
  LoadContext context_;
  int levels_ = 0;
  std::vector<Leaf> leaves_;
  std::vector<Chunk> chunks_;
  std::optional<std::string> environment_;
};

bool looksLikeStreamedSog(const InputFile& file);

// Reads the level that the options name, with a part for each file. Throws Error.
Asset readStreamedSog(const InputFile& file, const LoadOptions& options);

}  // namespace terrazzo
