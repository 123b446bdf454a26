// Tile binning. The image is cut into tiles of 64 x 32 pixels, called bins, and each lists the primitives that overlap
// it. One thread draws a bin, inside its cache. A bin is cut into blocks of 4 x 4 pixels, each of which is one vector.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "terrazzo/render/prepared/buffer.h"
#include "terrazzo/render/prepared/lanes.h"

namespace terrazzo::cpu {

inline constexpr int kBlockSide = 4;
inline constexpr int kBlocksAcross = 16;  // so that a row of blocks is one vector too
inline constexpr int kBlocksDown = 8;
inline constexpr int kBlocks = kBlocksAcross * kBlocksDown;
inline constexpr int kBinWidth = kBlocksAcross * kBlockSide;
inline constexpr int kBinHeight = kBlocksDown * kBlockSide;

constexpr int binsAcross(int width) { return (width + kBinWidth - 1) / kBinWidth; }
constexpr int binsDown(int height) { return (height + kBinHeight - 1) / kBinHeight; }

// The position of each lane's pixel within its block.
inline constexpr FloatLanes kPixelColumns = makeLanes<float>([](int lane) { return lane % kBlockSide; });
inline constexpr FloatLanes kPixelRows = makeLanes<float>([](int lane) { return lane / kBlockSide; });

// Columns and rows of pixels, blocks or bins, both ends included.
struct Rectangle {
  int left;
  int top;
  int right;
  int bottom;

  int width() const { return right - left + 1; }
  int height() const { return bottom - top + 1; }
  bool contains(int x, int y) const { return x >= left && x <= right && y >= top && y <= bottom; }
};

// A primitive in a bin. Its slot is 16 times its group's index among the visible groups of its kind, plus its lane.
struct Entry {
  int32_t key;  // the sort key, which is never negative
  int32_t slot;
};

// One thread's lists of the splats, or of the triangles, in each bin. Memory grows with the entries, and is reused.
class alignas(64) BinLists {
 public:
  struct alignas(64) Page {
    static constexpr int kFull = 224;

    int count;
    Page* previous;
    // Each array has room for a whole vector after the last entry.
    std::array<int32_t, kFull + kLanes> keys;
    std::array<int32_t, kFull + kLanes> slots;
  };
  struct WideEntry {
    Entry entry;
    Rectangle bins;
  };

  // A primitive that overlaps more bins than this gets one WideEntry for all of them, which bounds its memory.
  static constexpr int kMaxBinsPerPrimitive = 32;

  void reset(int across, int down);

  Page& pageWithRoom(int x, int y) {
    Bin& bin = bins_[y * binsAcross_ + x];
    if (bin.last == nullptr || bin.last->count >= Page::kFull) addPage(bin);
    return *bin.last;
  }

  void add(Entry entry, int x, int y) {
    Page& page = pageWithRoom(x, y);
    const int place = page.count++;
    page.keys[place] = entry.key;
    page.slots[place] = entry.slot;
  }

  void add(Entry entry, const Rectangle& bins) {
    if (bins.width() * bins.height() > kMaxBinsPerPrimitive) return wide_.push_back({entry, bins});
    for (int y = bins.top; y <= bins.bottom; ++y) {
      for (int x = bins.left; x <= bins.right; ++x) add(entry, x, y);
    }
  }

  // Returns the number of entries in a bin, without the wide ones.
  size_t size(int x, int y) const;

  const Page* lastPage(int x, int y) const { return bins_[y * binsAcross_ + x].last; }
  std::span<const WideEntry> wide() const { return wide_; }

 private:
  struct Bin {
    Page* last = nullptr;
    size_t inEarlierPages = 0;
  };

  static constexpr size_t kPagesPerSlab = 256;

  void addPage(Bin& bin);

  int binsAcross_ = 0;
  std::vector<Bin> bins_;
  std::vector<WideEntry> wide_;
  std::vector<Buffer<Page>> slabs_;  // of kPagesPerSlab each
  size_t pagesUsed_ = 0;
};

}  // namespace terrazzo::cpu
