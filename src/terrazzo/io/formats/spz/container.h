// The header and the six byte arrays of an SPZ file, in either compression.
#pragma once

#include <array>
#include <optional>

#include "terrazzo/core/axes.h"
#include "terrazzo/io/file.h"

namespace terrazzo::spz {

inline constexpr uint32_t kMagic = 0x5053474e;  // "NGSP"
inline constexpr uint8_t kAntialiased = 1;
inline constexpr uint8_t kHasExtensions = 2;
inline constexpr uint8_t kHasLevels = 0x80;  // Spark's tree of levels of detail, with halved opacities
inline constexpr float kColorPerDc = 0.15F;  // less than kShDc, to leave room for colours past black and white

enum Array { kPositions, kAlphas, kColors, kScales, kRotations, kSh, kArrays };

// This struct has the file's layout.
struct Header {
  uint32_t magic = kMagic;
  uint32_t version = 0;
  uint32_t count = 0;
  uint8_t shDegree = 0;
  uint8_t fractionalBits = 0;
  uint8_t flags = 0;
  uint8_t streams = 0;

  size_t bytesPerSplat(int array) const;
};

class Container {
 public:
  // Makes arrays of zeros, for the caller to fill.
  explicit Container(const Header& header);

  // Throws Error.
  explicit Container(ByteView file);

  const Header& header() const { return header_; }
  const std::optional<Axes>& frame() const { return frame_; }

  const uint8_t* at(Array array, size_t splat) const {
    return plain_.data() + starts_[array] + splat * strides_[array];
  }
  uint8_t* at(Array array, size_t splat) { return plain_.data() + starts_[array] + splat * strides_[array]; }

  // Whether the splat is a leaf of the tree of levels. Without such a tree, all are.
  bool isLeaf(size_t splat) const;

  Bytes file() const;

 private:
  void layOut();
  ByteView whole(int array) const;
  void readStreams(ByteView file);
  void readExtensions(ByteView records);

  Header header_;
  std::optional<Axes> frame_;
  Bytes plain_;  // laid out as in a gzip stream: room for the header, then the arrays
  std::array<size_t, kArrays> strides_{};
  std::array<size_t, kArrays + 1> starts_{};
};

}  // namespace terrazzo::spz
