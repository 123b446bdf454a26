#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "terrazzo/io/formats/sog/streamed_sog.h"

namespace terrazzo {

// What stays in memory of a streamed SOG: its index and its coarsest level.
struct StreamedModel {
  struct Leaf {
    Box bound;  // of its splats, to about one standard deviation
    Box reach;  // outside it, they show nothing
  };

  // Throws FileError.
  explicit StreamedModel(const InputFile& file);

  const SharedModel& coarsestOf(size_t leaf) const { return coarsest->parts[leaf].model; }

  // A likeness of the models that exact drawing loads, one for each, at the finest level that is quick to read. It is
  // read at each call. Throws FileError.
  std::vector<SharedModel> overview() const;

  StreamedSog sog;
  std::shared_ptr<const Asset> coarsest;  // a part for each leaf, and then the environment
  std::vector<Leaf> leaves;
  ptrdiff_t splatsLeftOnDisk = 0;  // how many more the finest level has than the coarsest
  size_t bytesASplat = 0;          // as it is read, and again as the renderer packs it
};

// Null if the file or folder is a model of another format. Throws FileError.
std::shared_ptr<const StreamedModel> openStreamedModel(const std::filesystem::path& path,
                                                       const LoadContext& context = {});

// A streamed model put somewhere.
struct StreamedInstance {
  std::shared_ptr<const StreamedModel> model;
  Instance pattern;  // all that its leaves' instances have but their models
};

}  // namespace terrazzo
