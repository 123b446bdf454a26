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

// The column and row of a bin in one word, so that one subtraction compares both. See overlaps().
inline constexpr int kBinRowShift = 16;
constexpr int32_t packedBin(int x, int y) { return y << kBinRowShift | x; }
inline constexpr int32_t kNoBin = packedBin(0x7FFF, 0x7FFF);

// Sixteen primitives, each with the first and last packedBin() of the rectangle of bins that it overlaps.
struct BinnedGroup {
  IntLanes first;  // kNoBin in a lane with no primitive
  IntLanes last;
  IntLanes keys;
  IntLanes slots;
};

// One thread's lists of the splats, or of the triangles, in each bin. Memory grows with the entries, and is reused.
class alignas(64) BinLists {
 public:
  struct alignas(64) Page {
    static constexpr int kFull = 224;

    // Each array has room for a whole vector after the last entry.
    std::array<int32_t, kFull + kLanes> keys;
    std::array<int32_t, kFull + kLanes> slots;
    Page* previous;
    int inPrevious;
  };

  // The pages of one bin, from the last to the first.
  struct List {
    Page* last = nullptr;
    int inLast = Page::kFull;
    int inEarlier = -Page::kFull;  // so that a list with no page is both empty and full

    size_t size() const { return inEarlier + inLast; }
  };

  // A primitive that overlaps more bins than this is listed once, in wide(), which bounds its memory.
  static constexpr int kMaxBinsPerPrimitive = 32;

  void reset(int across, int down);

  List& listWithRoom(int x, int y) {
    List& list = lists_[y * binsAcross_ + x];
    if (list.inLast >= Page::kFull) [[unlikely]] {
      addPage(list);
    }
    return list;
  }

  void add(Entry entry, int x, int y) {
    List& list = listWithRoom(x, y);
    const int place = list.inLast++;
    list.last->keys[place] = entry.key;
    list.last->slots[place] = entry.slot;
  }

  void add(Entry entry, const Rectangle& bins) {
    if (bins.width() * bins.height() > kMaxBinsPerPrimitive) return addWide(entry, bins);
    for (int y = bins.top; y <= bins.bottom; ++y) {
      for (int x = bins.left; x <= bins.right; ++x) add(entry, x, y);
    }
  }

  // Returns the entries of a bin, without the wide ones.
  const List& listOf(int x, int y) const { return lists_[y * binsAcross_ + x]; }
  std::span<const BinnedGroup> wide() const { return wide_; }

 private:
  static constexpr size_t kPagesPerSlab = 256;

  void addPage(List& list);
  void addWide(Entry entry, const Rectangle& bins);

  int binsAcross_ = 0;
  std::vector<List> lists_;
  std::vector<BinnedGroup> wide_;
  size_t wideCount_ = 0;
  std::vector<Buffer<Page>> slabs_;  // of kPagesPerSlab each
  size_t pagesUsed_ = 0;
};

}  // namespace terrazzo::cpu
