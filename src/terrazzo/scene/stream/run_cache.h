#pragma once

#include <mutex>
#include <unordered_map>

#include "terrazzo/scene/stream/streamed_model.h"

namespace terrazzo {

// The runs of streamed models that are in memory. The longest unused go first. Safe from any number of threads.
class RunCache {
 public:
  // What is used from here on stays until the next call, even past `limit`.
  void beginFrame(size_t limit);

  // Null if it is not here. One that is asked for before it comes counts as used when it does.
  SharedModel use(const StreamedSog::Run& run);

  // Does not count as a use.
  SharedModel peek(const StreamedSog::Run& run) const;

  // Whether any of its runs was asked for and has not come.
  bool awaits(const StreamedSog::Chunk& chunk) const;

  // Takes a model for each run of the chunk.
  void add(const std::shared_ptr<const StreamedModel>& source, size_t chunk, std::span<const SharedModel> models);

  size_t bytes() const;

 private:
  struct Entry {
    std::shared_ptr<const StreamedModel> source;  // owns the key
    SharedModel model;
    size_t bytes = 0;
    uint64_t lastUse = 0;
  };

  void trim();

  mutable std::mutex mutex_;
  std::unordered_map<const StreamedSog::Run*, Entry> entries_;
  uint64_t frame_ = 0;
  size_t limit_ = 0;
  size_t bytes_ = 0;
};

}  // namespace terrazzo
