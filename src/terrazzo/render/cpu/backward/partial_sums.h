// Carries the sums of the blend's backward pass, which come bin by bin, to that of the projection, which takes them
// splat by splat.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/render/cpu/backward/backward.h"

namespace terrazzo::cpu {

// The slots are cut into chunks whose totals fit the cache. Each bin's partial sums are indexed by chunk as soon as
// they are made, so adding up a chunk reads only its own. No work grows with the number of threads, and no total goes
// to memory.
class PartialSumStore {
 public:
  static constexpr size_t kGroupsPerChunk = 64;

  // Empties the store, for slots in the first `groups` groups, with `sumCount` sums each.
  void reset(size_t groups, int sumCount);

  size_t chunks() const { return chunks_; }

  // Calls append(), which adds the partial sums of one bin. Workers may call this at the same time.
  void addBin(size_t bin, int worker, const std::function<void(PartialSums&)>& append);

  // Returns the groups of a chunk that have partial sums, in rising order, with their totals. Each group is its slots
  // over kLanes. The result is valid until the worker's next call.
  std::span<ShownGroup> addUp(size_t chunk, int worker);

 private:
  static constexpr size_t kSlotsPerChunk = kGroupsPerChunk * kLanes;
  static constexpr int32_t kNoRun = -1;

  // The partial sums that one bin has for one chunk.
  struct Run {
    size_t binBegin;  // the index of the bin's first partial sum
    uint32_t begin;   // within the bin
    uint32_t count;
    uint32_t bin;
    int32_t previous;  // the worker's run before it in the same chunk
  };

  struct Term {
    const float* sums;
    size_t slot;  // within the chunk
  };

  struct Worker {
    // The sums stay in the order in which they were made. A bin's slots are sorted by chunk, and `places` has where the
    // sums of each lie within the bin's.
    PartialSums partials;
    Pool<uint32_t> places;
    Pool<Run> runs;
    std::vector<int32_t> lastRuns;  // by chunk

    // These are working memory.
    std::vector<uint32_t> counts;  // by chunk; all 0 between bins
    std::vector<uint32_t> usedChunks;
    std::vector<int32_t> unsortedSlots;
    std::vector<std::pair<Run, Worker*>> chunkRuns;
    Pool<Term> terms;
    Buffer<float> totals;
    std::vector<ShownGroup> shown;
  };

  uint64_t listTerms(size_t chunk, Worker& own);
  template <size_t kCount>
  static void addTerms(Worker& own);

  std::vector<Worker> workers_;
  size_t chunks_ = 0;
  size_t sumCount_ = 0;
};

}  // namespace terrazzo::cpu
