#include "terrazzo/render/cpu/backward/partial_sums.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "terrazzo/core/parallel.h"

namespace terrazzo::cpu {
namespace {

template <size_t kCount>
void addPartialSums(const float* __restrict partial, float* __restrict sums) {
  const float peak = std::max(partial[kCount - 1], sums[kCount - 1]);
#pragma GCC unroll 20
  for (size_t i = 0; i < kCount; ++i) sums[i] += partial[i];
  if constexpr (kCount == sum::kTriangleCount) sums[sum::kPeakWeight] = peak;
}

}  // namespace

void PartialSumStore::reset(size_t groups, int sumCount) {
  chunks_ = (groups + kGroupsPerChunk - 1) / kGroupsPerChunk;
  sumCount_ = sumCount;
  workers_.resize(threadCount());
  for (Worker& worker : workers_) {
    worker.partials.slots.clear();
    worker.partials.sums.clear();
    worker.places.clear();
    worker.runs.clear();
    worker.lastRuns.assign(chunks_, kNoRun);
    worker.counts.assign(chunks_, 0);
  }
}

// This is a counting sort, which visits only the chunks that the bin uses.
void PartialSumStore::addBin(size_t bin, int worker, const std::function<void(PartialSums&)>& append) {
  Worker& own = workers_[worker];
  const size_t binBegin = own.partials.slots.size();
  append(own.partials);
  const std::span<int32_t> slots(own.partials.slots.begin() + binBegin, own.partials.slots.end());
  if (slots.empty()) return;

  uint32_t* const counts = own.counts.data();
  own.usedChunks.clear();
  for (const uint32_t slot : slots) {
    if (counts[slot / kSlotsPerChunk]++ == 0) own.usedChunks.push_back(slot / kSlotsPerChunk);
  }
  uint32_t begin = 0;
  for (const uint32_t chunk : own.usedChunks) {
    const int32_t previous = std::exchange(own.lastRuns[chunk], static_cast<int32_t>(own.runs.size()));
    own.runs.add() = {binBegin, begin, counts[chunk], static_cast<uint32_t>(bin), previous};
    begin += std::exchange(counts[chunk], begin);
  }
  own.unsortedSlots.assign(slots.begin(), slots.end());
  uint32_t* const places = &own.places.add(slots.size());
  for (uint32_t place = 0; const int32_t slot : own.unsortedSlots) {
    const uint32_t sorted = counts[static_cast<uint32_t>(slot) / kSlotsPerChunk]++;
    slots[sorted] = slot;
    places[sorted] = place++;
  }
  for (const uint32_t chunk : own.usedChunks) counts[chunk] = 0;
}

std::span<ShownGroup> PartialSumStore::addUp(size_t chunk, int worker) {
  Worker& own = workers_[worker];
  own.totals.makeRoom(kSlotsPerChunk * sumCount_);
  own.shown.clear();
  for (uint64_t groups = listTerms(chunk, own); groups != 0; groups &= groups - 1) {
    const size_t group = std::countr_zero(groups);
    float* const totals = &own.totals[group * kLanes * sumCount_];
    std::fill_n(totals, kLanes * sumCount_, 0.0F);
    own.shown.push_back({static_cast<uint32_t>(chunk * kGroupsPerChunk + group), totals});
  }
  static_assert(sum::kSolidCount == sum::kGaussianCount);
  if (sumCount_ == sum::kPlainGaussianCount) addTerms<sum::kPlainGaussianCount>(own);
  if (sumCount_ == sum::kGaussianCount) addTerms<sum::kGaussianCount>(own);
  if (sumCount_ == sum::kTriangleCount) addTerms<sum::kTriangleCount>(own);
  return own.shown;
}

// The terms come in the order of the bins, whichever thread made them, so that rounding is deterministic. Returns a bit
// for each group that has any.
uint64_t PartialSumStore::listTerms(size_t chunk, Worker& own) {
  static_assert(kGroupsPerChunk <= 64);
  own.chunkRuns.clear();
  for (Worker& maker : workers_) {
    for (int32_t index = maker.lastRuns[chunk]; index != kNoRun; index = maker.runs[index].previous) {
      const Run& run = own.chunkRuns.emplace_back(maker.runs[index], &maker).first;
      __builtin_prefetch(&maker.partials.slots[run.binBegin + run.begin]);
      __builtin_prefetch(&maker.places[run.binBegin + run.begin]);
    }
  }
  std::ranges::sort(own.chunkRuns, {}, [](const auto& each) { return each.first.bin; });

  own.terms.clear();
  uint64_t groups = 0;
  const size_t sumCount = sumCount_;
  for (const auto& [run, maker] : own.chunkRuns) {
    const int32_t* const slots = &maker->partials.slots[run.binBegin + run.begin];
    const uint32_t* const places = &maker->places[run.binBegin + run.begin];
    const float* const sums = &maker->partials.sums[run.binBegin * sumCount];
    Term* const terms = &own.terms.add(run.count);
    for (size_t i = 0; i < run.count; ++i) {
      const size_t slot = static_cast<uint32_t>(slots[i]) % kSlotsPerChunk;
      terms[i] = {sums + places[i] * sumCount, slot};
      groups |= uint64_t{1} << (slot / kLanes);
    }
  }
  return groups;
}

template <size_t kCount>
void PartialSumStore::addTerms(Worker& own) {
  constexpr size_t kTermsAhead = 32;
  const std::span<const Term> terms(own.terms);
  float* const totals = own.totals.data();
  for (size_t i = 0; i < terms.size(); ++i) {
    const float* const ahead = terms[std::min(i + kTermsAhead, terms.size() - 1)].sums;
    __builtin_prefetch(ahead);
    __builtin_prefetch(ahead + kCount - 1);
    addPartialSums<kCount>(terms[i].sums, totals + terms[i].slot * kCount);
  }
}

}  // namespace terrazzo::cpu
