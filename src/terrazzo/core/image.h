#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace terrazzo {

// The longest side of any image that is drawn, read or written.
inline constexpr int kMaxImageSide = 16384;

// Rows run from top to bottom, with interleaved channels and no padding.
template <class T>
struct Image {
  int width = 0;
  int height = 0;
  int channels = 0;
  std::vector<T> values;

  Image() = default;
  Image(int columns, int rows, int channelCount) { resize(columns, rows, channelCount); }

  // Keeps the memory if it is large enough. The values are then unspecified.
  void resize(int columns, int rows, int channelCount) {
    width = columns;
    height = rows;
    channels = channelCount;
    values.resize(static_cast<size_t>(columns) * rows * channelCount);
  }
  bool empty() const { return values.empty(); }
  T* pixel(int x, int y) { return values.data() + (static_cast<size_t>(y) * width + x) * channels; }
  const T* pixel(int x, int y) const { return values.data() + (static_cast<size_t>(y) * width + x) * channels; }
  bool operator==(const Image&) const = default;
};

using ByteImage = Image<uint8_t>;
using FloatImage = Image<float>;
using IdImage = Image<uint32_t>;

}  // namespace terrazzo
