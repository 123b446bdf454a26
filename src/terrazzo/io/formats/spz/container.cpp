#include "terrazzo/io/formats/spz/container.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/memory.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spherical_harmonics.h"
#include "terrazzo/io/support/binary.h"
#include "terrazzo/io/support/compression.h"

namespace terrazzo::spz {
namespace {

static_assert(sizeof(Header) == 16);

constexpr uint32_t kFirstZstdVersion = 4;
constexpr uint32_t kLongHeaderBytes = 32;
constexpr uint32_t kFrameExtension = 0xADBE0003;
constexpr std::array kFrames{"RUB", "LDB", "RDB", "LUB", "RUB", "LDF", "RDF", "LUF", "RUF",
                             "LFD", "RFD", "LFU", "RFU", "LBD", "RBD", "LBU", "RBU"};

Header checkedHeader(ByteView bytes) {
  if (!asText(bytes).starts_with("NGSP")) throw Error("is not an SPZ file: its content does not start with 'NGSP'");
  const auto header = takeValue<Header>(bytes);
  if (header.version < 1 || header.version > 4) {
    throw Error(fmt::format("is SPZ version {}; versions 1 to 4 are read", header.version));
  }
  if (header.shDegree > 4) throw Error(fmt::format("has SH of degree {}, where SPZ allows 0 to 4", header.shDegree));
  return header;
}

}  // namespace

size_t Header::bytesPerSplat(int array) const {
  const std::array<int, kArrays> sizes{
      version == 1 ? 6 : 9, 1, 3, 3, version < 3 ? 3 : 4, 3 * (shCoefficientCount(shDegree) - 1)};
  return sizes[array];
}

Container::Container(const Header& header) : header_(header) {
  layOut();
  resizeLarge(plain_, starts_.back());
  std::memcpy(plain_.data(), &header_, sizeof header_);
}

Container::Container(ByteView file) {
  const bool zipped = looksLikeGzip(file);
  if (zipped) plain_ = gunzip(file);
  if (zipped && !asText(plain_).starts_with("NGSP")) throw Error("is in gzip, but not an SPZ file; unpack it first");
  header_ = checkedHeader(zipped ? ByteView(plain_) : file);
  layOut();
  if (header_.version >= kFirstZstdVersion) {
    if (zipped) throw Error("is an SPZ of version 4 inside gzip; unpack it first");
    if ((header_.flags & kHasLevels) != 0) throw Error("has the flag 0x80 of Spark's levels, which version 4 lacks");
    readStreams(file);
    return;
  }
  if (!zipped) plain_.assign(file.begin(), file.end());
  // The tree follows the arrays: each splat's count of children, and then the index of each one's first child.
  const size_t treeBytes =
      (header_.flags & kHasLevels) != 0 ? (sizeof(uint16_t) + sizeof(uint32_t)) * header_.count : 0;
  if (plain_.size() < starts_.back() + treeBytes) {
    throw Error(fmt::format("is cut short: it holds fewer than the {} splats that it declares", header_.count));
  }
  readExtensions(ByteView(plain_).subspan(starts_.back() + treeBytes));
}

bool Container::isLeaf(size_t splat) const {
  return (header_.flags & kHasLevels) == 0 ||
         storedAt<uint16_t>(&plain_[starts_.back() + sizeof(uint16_t) * splat]) == 0;
}

void Container::layOut() {
  starts_[0] = sizeof(Header);
  for (int array = 0; array < kArrays; ++array) {
    strides_[array] = header_.bytesPerSplat(array);
    starts_[array + 1] = starts_[array] + strides_[array] * header_.count;
  }
}

ByteView Container::whole(int array) const {
  return ByteView(plain_).subspan(starts_[array], starts_[array + 1] - starts_[array]);
}

void Container::readStreams(ByteView file) {
  ByteView rest = file.subspan(sizeof(Header));
  const auto tableStart = takeValue<uint32_t>(rest);
  if (tableStart < kLongHeaderBytes) throw Error("has its table of contents inside its header");
  rest = file;
  readExtensions(takeBytes(rest, tableStart).subspan(kLongHeaderBytes));

  ByteView table = takeBytes(rest, header_.streams * 2 * sizeof(uint64_t));
  std::array<ByteView, kArrays> streams;
  for (int array = 0; array < kArrays; ++array) {
    const size_t size = starts_[array + 1] - starts_[array];
    if (size == 0) continue;
    streams[array] = takeBytes(rest, takeValue<uint64_t>(table));
    if (takeValue<uint64_t>(table) != size) {
      throw Error(fmt::format("has streams that do not fit the {} splats that it declares", header_.count));
    }
  }
  checkUnpackedSize(starts_.back(), file.size());
  resizeLarge(plain_, starts_.back());
  parallelTasks(kArrays, [&](size_t task, int) {
    const size_t array = kArrays - 1 - task;  // SH take the longest
    unzstd(streams[array], std::span(plain_).subspan(starts_[array], whole(array).size()));
  });
}

void Container::readExtensions(ByteView records) {
  while ((header_.flags & kHasExtensions) != 0 && !records.empty()) {
    const auto type = takeValue<uint32_t>(records);
    ByteView payload = takeBytes(records, takeValue<uint32_t>(records));
    if (type != kFrameExtension) continue;
    const auto frame = takeValue<uint32_t>(payload);
    if (frame >= kFrames.size()) throw Error(fmt::format("declares frame {}, where SPZ knows 0 to 16", frame));
    frame_ = Axes(kFrames[frame]);
  }
}

Bytes Container::file() const {
  if (header_.version < kFirstZstdVersion) return gzip(plain_);
  std::array<Bytes, kArrays> streams;
  parallelTasks(kArrays, [&](size_t task, int) {
    const size_t array = kArrays - 1 - task;
    if (!whole(array).empty()) streams[array] = zstd(whole(array), /*farRepeats=*/array == kSh);
  });
  Header header = header_;
  header.streams = kArrays - std::ranges::count(streams, Bytes());
  Bytes bytes;
  appendValue(bytes, header);
  appendValue(bytes, kLongHeaderBytes);
  bytes.resize(kLongHeaderBytes);
  for (int array = 0; array < kArrays; ++array) {
    if (!streams[array].empty())
      appendValue(bytes, std::array<uint64_t, 2>{streams[array].size(), whole(array).size()});
  }
  for (const Bytes& stream : streams) bytes.insert(bytes.end(), stream.begin(), stream.end());
  return bytes;
}

}  // namespace terrazzo::spz
