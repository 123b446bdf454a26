#include "terrazzo/io/formats/ksplat.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/parallel.h"
#include "terrazzo/io/formats/common/splat_asset.h"
#include "terrazzo/io/formats/common/splat_packing.h"
#include "terrazzo/io/support/binary.h"

namespace terrazzo {
namespace {

constexpr size_t kFileHeaderBytes = 4096;
constexpr size_t kSectionHeaderBytes = 1024;
constexpr int kHighestLevel = 2;
constexpr float kDefaultShBound = 1.5;
constexpr uint32_t kDefaultRange = 32767;

// These two structs have the file's layout. Zeros fill the rest of each header.
struct FileHeader {
  uint8_t major, minor;
  uint32_t maxSections, sections, maxSplats, splats;
  uint16_t level;
  Vec3 center;
  float shLow, shHigh;
};

struct SectionHeader {
  uint32_t splats, maxSplats, bucketSize, buckets;
  float blockSize;
  uint16_t bytesPerBucket;
  uint32_t range, bodySize, fullBuckets, partialBuckets;
  uint16_t shDegree;
};

// Level 0 stores floats. Above it, positions are steps from the centre of a bucket, and the rest are half floats;
// level 2 has bytes for SH.
class Section {
 public:
  // Removes the section's body from `bodies`.
  Section(const FileHeader& file, const SectionHeader& header, ByteView& bodies) : file_(file), header_(header) {
    if (header.shDegree > kMaxShDegree) throw Error(fmt::format("has SH of degree {}", header.shDegree));
    if (header.splats > header.maxSplats) throw Error("has a section with more splats than room for them");
    if (header_.range == 0) header_.range = kDefaultRange;
    if (file_.shLow == 0) file_.shLow = -kDefaultShBound;
    if (file_.shHigh == 0) file_.shHigh = kDefaultShBound;
    stride_ = 10 * numberBytes() + 4 + 3 * (shCoefficientCount(header.shDegree) - 1) * shBytes();
    ByteView lengths = takeBytes(bodies, sizeof(uint32_t) * header.partialBuckets);
    centers_ = takeBytes(bodies, uint64_t{header.bytesPerBucket} * header.buckets);
    records_ = takeBytes(bodies, stride_ * header.maxSplats);
    if (file.level == 0 || size() == 0) return;

    bucketEnds_.push_back(uint64_t{header.fullBuckets} * header.bucketSize);
    while (!lengths.empty()) bucketEnds_.push_back(bucketEnds_.back() + takeValue<uint32_t>(lengths));
    if (bucketEnds_.back() < size() || header.bytesPerBucket < sizeof(Vec3) ||
        uint64_t{header.fullBuckets} + header.partialBuckets > header.buckets) {
      throw Error("has a section whose buckets do not hold its splats");
    }
  }

  size_t size() const { return header_.splats; }
  int shDegree() const { return header_.shDegree; }

  void decode(size_t record, Gaussians& gaussians, size_t splat) const {
    const uint8_t* start = records_.data() + record * stride_;
    const auto number = [&](size_t index) { return numberAt(start + index * numberBytes()); };
    gaussians.positions[splat] = file_.level == 0 ? storedAt<Vec3>(start) : position(record, start);
    gaussians.logScales[splat] = glm::log(Vec3(number(3), number(4), number(5)));
    gaussians.rotations[splat] = Quat(number(6), number(7), number(8), number(9));
    const uint8_t* next = start + 10 * numberBytes();
    const std::span<Vec3> sh = gaussians.shOf(splat);
    sh[0] = dcFromColor(Vec3(next[0], next[1], next[2]) / 255.0F);
    gaussians.opacityLogits[splat] = logitFromByte(next[3]);
    next += 4;
    for (int band = 1; band <= shDegree(); ++band) {
      for (int channel = 0; channel < 3; ++channel) {
        for (int k = band * band; k < shCoefficientCount(band); ++k, next += shBytes()) {
          sh[k][channel] = file_.level == 2 ? glm::mix(file_.shLow, file_.shHigh, *next / 255.0F) : numberAt(next);
        }
      }
    }
  }

 private:
  size_t numberBytes() const { return file_.level == 0 ? 4 : 2; }
  size_t shBytes() const { return 4 >> file_.level; }
  float numberAt(const uint8_t* place) const { return file_.level == 0 ? storedAt<float>(place) : halfAt(place); }

  Vec3 position(size_t record, const uint8_t* steps) const {
    const size_t ended = std::ranges::upper_bound(bucketEnds_, record) - bucketEnds_.begin();
    const size_t bucket = ended == 0 ? record / header_.bucketSize : header_.fullBuckets + ended - 1;
    const double range = header_.range;
    return Vec3d(storedAt<Vec3>(&centers_[bucket * header_.bytesPerBucket])) +
           (Vec3d(storedAt<glm::u16vec3>(steps)) - range) * (header_.blockSize / (2 * range));
  }

  FileHeader file_;
  SectionHeader header_;
  size_t stride_ = 0;
  ByteView centers_;
  ByteView records_;
  std::vector<uint64_t> bucketEnds_;  // of all the full buckets, and then of each partial one
};

}  // namespace

// There is no magic number, but few files have a version of 0.1 and then four thousand zeros.
bool looksLikeKsplat(const InputFile& file) {
  const ByteView bytes = file.bytes();
  if (bytes.size() < kFileHeaderBytes || storedAt<uint32_t>(bytes.data()) != 0x100) return false;
  return std::ranges::all_of(bytes.first(kFileHeaderBytes).subspan(sizeof(FileHeader)), std::logical_not());
}

Asset readKsplat(const InputFile& file) {
  ByteView rest = file.bytes();
  const auto header = storedAt<FileHeader>(takeBytes(rest, kFileHeaderBytes).data());
  if (header.major != 0 || header.minor != 1) {
    throw Error(fmt::format("is not a .ksplat of version 0.1: it starts with {}.{}", header.major, header.minor));
  }
  if (header.level > kHighestLevel) throw Error(fmt::format("has compression level {}; 0 to 2 are read", header.level));

  ByteView headers = takeBytes(rest, kSectionHeaderBytes * header.maxSections);
  std::vector<Section> sections;
  Gaussians gaussians;
  size_t count = 0;
  while (!headers.empty()) {
    sections.emplace_back(header, storedAt<SectionHeader>(takeBytes(headers, kSectionHeaderBytes).data()), rest);
    gaussians.shDegree = std::max(gaussians.shDegree, sections.back().shDegree());
    count += sections.back().size();
  }
  if (count < header.splats) throw Error(fmt::format("declares {} splats, but holds {}", header.splats, count));

  gaussians.resize(count);
  size_t first = 0;
  for (const Section& section : sections) {
    parallelRanges(section.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
      for (size_t record = begin; record < end; ++record) section.decode(record, gaussians, first + record);
    });
    first += section.size();
  }
  return splatAsset(std::move(gaussians));
}

}  // namespace terrazzo
