// The depth sort and tile binning. The splats are sorted by depth once. Their entries, one per overlapped bin, are then
// emitted in that order, and a stable sort by bin keeps it. Many views are also sorted apart, so each has its own run
// within the entries of a bin.
#include <bit>
#include <cassert>

#include "terrazzo/render/gpu/stages.h"

namespace terrazzo::gpu {
namespace {

constexpr Kernel kCountDigits{"count_digits", kWithManyViews};
constexpr Kernel kScanDigits{"scan_digits"};
constexpr Kernel kScatterDigits{"scatter_digits", kWithManyViews};
constexpr Kernel kSettleOrder{"settle_order", kWithManyViews};
constexpr Kernel kPlaceEntries{"place_entries"};
constexpr Kernel kEmitEntries{"emit_entries", kWithCurvedLens | kWithTriangleSplats | kWithManyViews};
constexpr Kernel kFindRanges{"find_ranges", kWithManyViews};

size_t binCount(const Recorder& recorder) {
  return size_t{blocksOf(recorder.data.size.x, kBinSide)} * blocksOf(recorder.data.size.y, kBinSide);
}

size_t binRangeBytes(const Recorder& recorder) { return recorder.plan.views * binCount(recorder) * sizeof(uvec2); }

size_t keyBlocks(const Recorder& recorder, size_t keys) {
  return blocksOf(keys, size_t{recorder.threads()} * kKeysPerThread);
}

size_t entryCapacity(const Recorder& recorder) { return recorder.workspace.capacityOf(List::Entries); }

// Returns how many values the lowest digit of a key of so many bits can have.
uint digitsOf(uint bits) { return 1U << std::min(bits, kDigitBits); }

// A radix sort that alternates between two buffers of keys.
class RadixSort {
 public:
  explicit RadixSort(Recorder& recorder) : recorder_(recorder) {
    Workspace& workspace = recorder.workspace;
    const size_t keys = std::max<size_t>(recorder.data.splatCapacity, entryCapacity(recorder));
    const size_t row = kDigits * sizeof(uint);
    const Memory counts = recorder.room(workspace.histograms, (keyBlocks(recorder, keys) + 1) * row);
    call_ = {.from = recorder.room(workspace.keys[0], keys * sizeof(uvec2)).address,
             .to = recorder.room(workspace.keys[1], keys * sizeof(uvec2)).address,
             .histograms = counts.address + row,
             .digitTotals = counts.address};
  }

  // Returns the buffer that holds the keys now.
  Address keys() const { return call_.from; }
  Address histograms() const { return call_.histograms; }

  struct Options {
    uint bits = 32;
    bool isCounted = false;        // whether histograms() already has the counts of the first pass
    const Memory* kept = nullptr;  // the rest are as in SortCall
    Address keyRange = 0;
    Address records = 0;
    Address ranges = 0;
    bool byView = false;
  };

  void sort(const Memory& counter, size_t capacity, const Options& options) {
    const Memory* length = &counter;
    call_.capacity = static_cast<uint>(capacity);
    call_.keyRange = options.keyRange;
    call_.byView = options.byView;
    for (call_.shift = 0; call_.shift < options.bits; call_.shift += kDigitBits) {
      const bool drops = call_.shift == 0 && options.kept != nullptr;
      const bool isLast = call_.shift + kDigitBits >= options.bits;
      call_.counter = length->address;
      call_.kept = drops ? options.kept->address : 0;
      call_.records = isLast ? options.records : 0;
      call_.ranges = isLast ? options.ranges : 0;
      call_.digits = digitsOf(options.bits - call_.shift);
      if (call_.shift > 0 || !options.isCounted) {
        recorder_.run(kCountDigits, call_, *length);
        recorder_.barrier(Barrier::Shaders);
      }
      recorder_.run(kScanDigits, call_, uvec2(call_.digits, 1));
      recorder_.barrier(Barrier::Shaders);
      recorder_.run(kScatterDigits, call_, *length);
      recorder_.barrier(drops ? Barrier::Dispatches : Barrier::Shaders);
      std::swap(call_.from, call_.to);
      if (drops) length = options.kept;
    }
  }

 private:
  Recorder& recorder_;
  SortCall call_;
};

// Records the radix passes. Returns the kSettle constant that tells settle_order.comp what is left to sort.
uint sortByDepth(Recorder& recorder, RadixSort& radix, const Memory& counter) {
  const PassData& data = recorder.data;
  if (recorder.sort() == DepthSort::Coarse) {
    radix.sort(counter, data.splatCapacity, {.bits = kCoarseKeyBits, .keyRange = data.status});
    return kSettleNearDepths;
  }
  if (recorder.sort() == DepthSort::Ranked) {
    const auto bits = static_cast<uint>(std::bit_width(recorder.plan.splatCount));
    radix.sort(counter, data.splatCapacity, {.bits = bits, .records = data.records});
  }
  radix.sort(counter, data.splatCapacity, {});
  return recorder.sort() == DepthSort::Ranked ? kSettleNothing : kSettleEqualDepths;
}

}  // namespace

void makeRoomForBins(Recorder& recorder) {
  PassData& data = recorder.data;
  data.splatCapacity =
      static_cast<uint>(std::min(recorder.plan.splatCount, recorder.workspace.capacityOf(List::Splats)));
  data.sortsRanksFirst = recorder.sort() == DepthSort::Ranked;
  // The sums of the blocks follow the ranges, so that one fill clears both.
  const size_t bytes = binRangeBytes(recorder) + keyBlocks(recorder, data.splatCapacity) * sizeof(uint);
  const Memory zeros = recorder.room(recorder.workspace.zeros, bytes);
  data.binRanges = zeros.address;
  recorder.fill(zeros, 0);
}

Address binSplats(Recorder& recorder, const Memory& splatCounter) {
  assert(recorder.data.splatCounter != 0 && "call projectSplats() before binSplats()");
  Workspace& workspace = recorder.workspace;
  PassData& data = recorder.data;
  RadixSort radix(recorder);
  data.depthKeys = radix.keys();
  recorder.barrier(Barrier::Dispatches);
  const uint settles = sortByDepth(recorder, radix, splatCounter);
  if (recorder.plan.views > 1) radix.sort(splatCounter, data.splatCapacity, {.bits = kDigitBits, .byView = true});

  const size_t capacity = entryCapacity(recorder);
  const Memory candidates = recorder.newCounter(List::Entries, capacity);
  const uint binBits = std::max<uint>(1, std::bit_width(binCount(recorder) - 1));
  BinCall call{.sorted = radix.keys(),
               .order = recorder.room(workspace.order, data.splatCapacity * sizeof(uint)).address,
               .offsets = recorder.room(workspace.offsets, data.splatCapacity * sizeof(uint)).address,
               .blockSums = data.binRanges + binRangeBytes(recorder),
               .firsts = recorder.room(workspace.firsts, keyBlocks(recorder, capacity) * sizeof(uint)).address,
               .entries = radix.keys(),  // the sorted splats have been read by the time these are written
               .histograms = radix.histograms(),
               .entryCounter = candidates.address,
               .entryCapacity = static_cast<uint>(capacity),
               .settles = settles,
               .digits = digitsOf(binBits)};
  recorder.run(kSettleOrder, call, splatCounter);
  recorder.barrier(Barrier::Shaders);
  recorder.run(kPlaceEntries, call, splatCounter);
  recorder.barrier(Barrier::Dispatches);
  recorder.run(kEmitEntries, call, candidates);
  recorder.barrier(Barrier::Shaders);

  const Memory kept = recorder.newCounter(List::KeptEntries);
  const bool isOnePass = binBits <= kDigitBits;  // see find_ranges.comp
  radix.sort(candidates, capacity,
             {.bits = binBits, .isCounted = true, .kept = &kept, .ranges = isOnePass ? 0 : data.binRanges});
  call.entries = radix.keys();
  call.entryCounter = kept.address;
  if (isOnePass) recorder.run(kFindRanges, call, kept);
  recorder.lap(&StageTimes::bin);
  return call.entries;
}

}  // namespace terrazzo::gpu
