// Streamed SOG: a lod-meta.json that shares out SOG files among the leaves of a tree, at several levels of detail.
#pragma once

#include <optional>

#include "terrazzo/io/file.h"
#include "terrazzo/io/load_options.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

// What a lod-meta.json says, and the means to read any part of the model. Safe from any number of threads.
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

  // A model for each of the chunk's runs.
  std::vector<Gaussians> read(size_t chunk) const;

  // Of the finest level, from a file's header alone.
  int shDegree() const;

  // One level of every leaf, and then the environment.
  enum class Parts { OneAFile, OneALeaf };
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

// The level that the options name, with a part for each file. Throws Error.
Asset readStreamedSog(const InputFile& file, const LoadOptions& options);

}  // namespace terrazzo
