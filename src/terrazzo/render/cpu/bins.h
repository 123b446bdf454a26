// The image is cut into bins, each drawn by one thread inside its cache, and a bin into blocks of one vector.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <vector>

#include "terrazzo/render/cpu/lanes.h"

namespace terrazzo::cpu {

inline constexpr int kBlockSide = 4;
inline constexpr int kBlocksAcross = 16;  // so that a row of blocks is one vector too
inline constexpr int kBlocksDown = 16;
inline constexpr int kBlocks = kBlocksAcross * kBlocksDown;
inline constexpr int kBinWidth = kBlocksAcross * kBlockSide;
inline constexpr int kBinHeight = kBlocksDown * kBlockSide;

// Where in its block each lane's pixel is.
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

// A primitive in a bin. Its slot is its lane among the frame's visible groups of its kind.
struct Entry {
  int32_t key;  // what the bin is sorted by; never negative
  int32_t slot;
};

// The primitives of one kind that one thread has put into each bin. Memory follows their number, and is kept.
class BinLists {
 public:
  struct Page {
    static constexpr int kFull = 224;

    // With room for a whole vector after the last entry.
    std::array<int32_t, kFull + kLanes> keys;
    std::array<int32_t, kFull + kLanes> slots;
    int count;
    Page* previous;
  };

  // A primitive over more bins is listed once for all of them, which bounds the memory that it can take.
  static constexpr int kMaxBinsAPrimitive = 24;

  void reset(int binsAcross, int binsDown);

  Page& pageWithRoom(int x, int y) {
    Bin& bin = bins_[y * binsAcross_ + x];
    if (bin.last == nullptr || bin.last->count >= Page::kFull) addPage(bin);
    return *bin.last;
  }

  void addWide(const Entry& entry, const Rectangle& bins) { wide_.push_back({entry, bins}); }

  // Not counting wide primitives.
  size_t size(int x, int y) const;

  void appendTo(std::vector<Entry>& entries, int x, int y) const;

 private:
  struct Bin {
    Page* last = nullptr;
    size_t inEarlierPages = 0;
  };
  struct WideEntry {
    Entry entry;
    Rectangle bins;
  };

  void addPage(Bin& bin);

  int binsAcross_ = 0;
  std::vector<Bin> bins_;
  std::vector<WideEntry> wide_;
  std::deque<Page> pages_;
  size_t pagesUsed_ = 0;
};

}  // namespace terrazzo::cpu
