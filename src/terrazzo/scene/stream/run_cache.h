#pragma once

#include <mutex>
#include <unordered_map>

#include "terrazzo/scene/stream/streamed_model.h"

namespace terrazzo {

// A least-recently-used cache of the runs of streamed models. A run is one leaf at one level. It is thread-safe.
class RunCache {
 public:
  // Runs that are used after this call stay until the next one, even if they exceed `limit` bytes.
  void beginFrame(size_t limit);

  // Returns the run's model and marks it as used, or returns null if it is not loaded. A missing run counts as used
  // when it arrives.
  SharedModel use(const StreamedSog::Run& run);

  // Works as use(), but marks nothing.
  SharedModel peek(const StreamedSog::Run& run) const;

  // Whether any of the chunk's runs was asked for and has not arrived.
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
