#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "terrazzo/io/formats/sog/streamed_sog.h"

namespace terrazzo {

// The part of a streamed SOG that stays in memory: its index and its coarsest level.
struct StreamedModel {
  struct Leaf {
    Box bound;  // holds the leaf's splats to about one standard deviation
    Box reach;  // the leaf's splats draw nothing outside this box
  };

  // Throws FileError.
  explicit StreamedModel(const InputFile& file);

  const SharedModel& coarsestOf(size_t leaf) const { return coarsest->parts[leaf].model; }

  // Reads a low-detail stand-in for each model that loadAsset() would give, at the finest level that is quick to read.
  // Nothing is cached. Throws FileError.
  std::vector<SharedModel> overview() const;

  StreamedSog sog;
  std::shared_ptr<const Asset> coarsest;  // a part for each leaf, and then the environment
  std::vector<Leaf> leaves;
  ptrdiff_t splatsLeftOnDisk = 0;  // how many more the finest level has than the coarsest
  size_t bytesPerSplat = 0;        // counts both the loaded splat and the renderer's packed copy
};

// Returns null if the file or folder is a model of another format. Throws FileError.
std::shared_ptr<const StreamedModel> openStreamedModel(const std::filesystem::path& path,
                                                       const LoadContext& context = {});

class LoadedSurface;

// A streamed model that is placed in the scene.
struct StreamedInstance {
  std::shared_ptr<const StreamedModel> model;
  Instance pattern;                              // each leaf's instance is a copy of this, with the leaf's model
  std::shared_ptr<const LoadedSurface> surface;  // may be null
};

}  // namespace terrazzo
