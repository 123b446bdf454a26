// The depth pyramid for occlusion culling, after "Hierarchical Z-Buffer Visibility".
#pragma once

#include <limits>
#include <vector>

#include "terrazzo/render/cpu/bin/bins.h"

namespace terrazzo::cpu {

// Anything deeper than a cell's value is hidden in all of the cell's pixels. The finest cells are the blocks, and each
// level halves the resolution. A stored value also covers the cells to the right and below, so that one lookup serves
// any rectangle that is no larger than a cell.
class DepthPyramid {
 public:
  // Nothing is hidden until build() is called.
  void clear() { nearest_ = std::numeric_limits<float>::infinity(); }
  void resize(int width, int height);

  // Returns where a bin writes the depths of its blocks, after resize() and before build().
  float* blocksAt(int x, int y) { return &blocks_[static_cast<size_t>(y / kBlockSide) * stride_ + x / kBlockSide]; }
  ptrdiff_t stride() const { return stride_; }

  void build();

  bool hidesAny() const { return nearest_ < std::numeric_limits<float>::infinity(); }
  float nearest() const { return nearest_; }

  // Cell (x, y) of a level is at starts()[level] + y * strides()[level] + x.
  const float* cells() const { return cells_.data(); }
  const IntLanes& starts() const { return starts_; }
  const IntLanes& strides() const { return strides_; }

 private:
  int columns_ = 0;
  int rows_ = 0;
  int stride_ = 0;
  float nearest_ = std::numeric_limits<float>::infinity();
  std::vector<float> blocks_;
  std::vector<float> cells_;
  IntLanes starts_{};
  IntLanes strides_{};
};

}  // namespace terrazzo::cpu
