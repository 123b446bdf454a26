#include "terrazzo/io/formats/ply/compressed.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/core/memory.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/io/formats/common/splat_asset.h"
#include "terrazzo/io/formats/common/splat_packing.h"
#include "terrazzo/io/formats/common/splat_writing.h"
#include "terrazzo/io/formats/ply/dialects.h"
#include "terrazzo/io/formats/ply/gaussians.h"

namespace terrazzo::ply {
namespace {

constexpr size_t kChunkSplats = 256;
constexpr float kLogScaleBound = 20;  // as in the reference writer
constexpr std::array kWords{"packed_position", "packed_rotation", "packed_scale", "packed_color"};
constexpr std::array kBounds{"min_x",       "min_y",       "min_z",       "max_x",       "max_y",       "max_z",
                             "min_scale_x", "min_scale_y", "min_scale_z", "max_scale_x", "max_scale_y", "max_scale_z",
                             "min_r",       "min_g",       "min_b",       "max_r",       "max_g",       "max_b"};

// The widths of three fields that lie side by side in a word, the highest first.
using Widths = glm::uvec3;
constexpr Widths kVectorBits(11, 10, 11);
constexpr Widths kRotationBits(10);
constexpr Widths kColorBits(8);

// Each from 0 to 1.
Vec3 unpack(uint32_t word, const Widths& bits) {
  const glm::uvec3 highest = (glm::uvec3(1) << bits) - 1U;
  return Vec3(glm::uvec3(word >> (bits.y + bits.z), word >> bits.z, word) & highest) / Vec3(highest);
}

uint32_t pack(const Vec3& fractions, const Widths& bits) {
  uint32_t word = 0;
  for (int i = 0; i < 3; ++i) {
    const uint32_t highest = (1U << bits[i]) - 1;
    word = word << bits[i] | nearestStep(fractions[i] * highest, highest);
  }
  return word;
}

struct Range {
  Vec3 low{0};
  Vec3 high{1};

  Vec3 at(const Vec3& fraction) const { return low + (high - low) * fraction; }

  // NaN where the range is a point, which packs as 0.
  Vec3 fractionOf(const Vec3& value) const { return (value - low) / (high - low); }

  static Range around(std::span<const Vec3> values) {
    Range range{values[0], values[0]};
    for (const Vec3& value : values) range = {glm::min(range.low, value), glm::max(range.high, value)};
    return range;
  }
};

// In the order of kBounds.
struct Chunk {
  Range position, logScale, color;
};

std::vector<Chunk> readChunks(const Reader& reader, size_t splats) {
  const Element* element = reader.header().find("chunk");
  if (element == nullptr || element->count < (splats + kChunkSplats - 1) / kChunkSplats) {
    throw Error(fmt::format("is a compressed PLY with too few chunks for its {} splats", splats));
  }
  std::vector<size_t> columns(element->find("min_r") ? 18 : 12);  // older files have no bounds of colour
  for (size_t i = 0; i < columns.size(); ++i) columns[i] = element->require(kBounds[i]);
  std::vector<Chunk> chunks(element->count);
  reader.read(*element, [&](const Block& block) {
    for (size_t row = 0; row < block.count; ++row) {
      const auto at = [&](size_t i) { return block.columns[columns[i]].values[row]; };
      const auto rangeAt = [&](size_t i) {
        return Range{{at(i), at(i + 1), at(i + 2)}, {at(i + 3), at(i + 4), at(i + 5)}};
      };
      chunks[block.first + row] = {rangeAt(0), rangeAt(6), columns.size() > 12 ? rangeAt(12) : Range()};
    }
  });
  return chunks;
}

void readWords(const Reader& reader, const Element& vertices, std::span<const Chunk> chunks,
               const std::array<size_t, 4>& columns, Gaussians& gaussians) {
  reader.read(vertices, [&](const Block& block) {
    for (size_t row = 0; row < block.count; ++row) {
      const auto word = [&](size_t i) {
        const double value = block.columns[columns[i]].values[row];
        if (!(std::abs(value) < 0x1p32)) throw Error(fmt::format("a {} is no 32-bit word", kWords[i]));
        return static_cast<uint32_t>(static_cast<int64_t>(value));
      };
      const size_t splat = block.first + row;
      const Chunk& chunk = chunks[splat / kChunkSplats];
      const SmallestThree rotation{static_cast<int>(word(1) >> 30), 2.0F * unpack(word(1), kRotationBits) - 1.0F};
      gaussians.positions[splat] = chunk.position.at(unpack(word(0), kVectorBits));
      gaussians.rotations[splat] = quatFromWxyz(rotation.components());
      gaussians.logScales[splat] = chunk.logScale.at(unpack(word(2), kVectorBits));
      gaussians.shOf(splat)[0] = dcFromColor(chunk.color.at(unpack(word(3) >> 8, kColorBits)));
      gaussians.opacityLogits[splat] = logitFromByte(word(3) & 255);
    }
  });
}

float shFromByte(double byte) {
  if (byte == 0 || byte == 255) return byte == 0 ? -4 : 4;
  return static_cast<float>((byte + 0.5) / 32 - 4);
}

void readHigherSh(const Reader& reader, const Element& element, Gaussians& gaussians) {
  const int storedDegree = storedShDegree(element);
  std::vector<size_t> columns;
  for (int k = 1; k < shCoefficientCount(gaussians.shDegree); ++k) {
    for (int channel = 0; channel < 3; ++channel) columns.push_back(element.require(shName(storedDegree, k, channel)));
  }
  reader.read(element, [&](const Block& block) {
    for (size_t i = 0; i < columns.size(); ++i) {
      for (size_t splat = block.first; const double byte : block.columns[columns[i]].values) {
        gaussians.shOf(splat++)[1 + i / 3][i % 3] = shFromByte(byte);
      }
    }
  });
}

using Words = std::array<uint32_t, kWords.size()>;

Chunk packChunk(const Gaussians& gaussians, std::span<const uint32_t> splats, Words* words, Clips& clips) {
  std::array<Vec3, kChunkSplats> positions{};
  std::array<Vec3, kChunkSplats> logScales{};
  std::array<Vec3, kChunkSplats> colors{};
  std::array<Quat, kChunkSplats> rotations{};
  std::array<float, kChunkSplats> logits{};
  // A loop that only gathers lets the CPU overlap its cache misses.
  for (size_t i = 0; i < splats.size(); ++i) {
    positions[i] = gaussians.positions[splats[i]];
    logScales[i] = gaussians.logScales[splats[i]];
    colors[i] = colorFromDc(gaussians.shOf(splats[i])[0]);
    rotations[i] = gaussians.rotations[splats[i]];
    logits[i] = gaussians.opacityLogits[splats[i]];
  }
  for (Vec3& logScale : std::span(logScales).first(splats.size())) {
    for (int axis = 0; axis < 3; ++axis) clips.scale += static_cast<size_t>(std::abs(logScale[axis]) > kLogScaleBound);
    logScale = glm::clamp(logScale, -kLogScaleBound, kLogScaleBound);
  }
  const auto around = [&](std::span<const Vec3> values) { return Range::around(values.first(splats.size())); };
  const Chunk chunk{around(positions), around(logScales), around(colors)};
  for (size_t i = 0; i < splats.size(); ++i) {
    const SmallestThree rotation = SmallestThree::of(wxyzOf(rotations[i]));
    words[i] = {pack(chunk.position.fractionOf(positions[i]), kVectorBits),
                static_cast<uint32_t>(rotation.omitted) << 30 | pack(rotation.rest * 0.5F + 0.5F, kRotationBits),
                pack(chunk.logScale.fractionOf(logScales[i]), kVectorBits),
                pack(chunk.color.fractionOf(colors[i]), kColorBits) << 8 | byteFromLogit(logits[i])};
  }
  return chunk;
}

void packHigherSh(std::span<const Vec3> sh, uint8_t* bytes, size_t& clipped) {
  size_t outside = 0;
  for (int channel = 0; channel < 3; ++channel) {
    for (const Vec3& coefficient : sh.subspan(1)) {
      outside += static_cast<size_t>(std::abs(coefficient[channel]) > 4);
      *bytes++ = nearestStep((coefficient[channel] + 4) * 32 - 0.5F, 255);
    }
  }
  clipped += outside;
}

std::string headerFor(const Gaussians& gaussians, size_t chunks, const std::optional<Vec3d>& up) {
  std::string header = headerOpening(gaussians.antialiased, up) + fmt::format("element chunk {}\n", chunks);
  for (const char* name : kBounds) header += fmt::format("property float {}\n", name);
  header += fmt::format("element vertex {}\n", gaussians.size());
  for (const char* name : kWords) header += fmt::format("property uint {}\n", name);
  if (gaussians.shDegree > 0) header += fmt::format("element sh {}\n", gaussians.size());
  for (size_t i = 0; i < 3 * (gaussians.shCount() - 1); ++i) header += fmt::format("property uchar f_rest_{}\n", i);
  return header + "end_header\n";
}

template <class T>
ByteView bytesOf(const std::vector<T>& values) {
  return {reinterpret_cast<const uint8_t*>(values.data()), values.size() * sizeof(T)};
}

}  // namespace

bool holdsCompressedGaussians(const Element& vertices) { return vertices.find(kWords[0]).has_value(); }

Asset readCompressedGaussians(const Reader& reader, const Element& vertices) {
  std::array<size_t, kWords.size()> columns{};
  for (size_t i = 0; i < columns.size(); ++i) columns[i] = vertices.require(kWords[i]);
  const std::vector<Chunk> chunks = readChunks(reader, vertices.count);
  const Element* sh = reader.header().find("sh");
  if (sh != nullptr && sh->count != vertices.count) {
    throw Error(fmt::format("has SH for {} splats, but {} splats", sh->count, vertices.count));
  }
  const int storedDegree = sh != nullptr ? storedShDegree(*sh) : 0;
  Gaussians gaussians{.shDegree = std::min(storedDegree, kMaxShDegree),
                      .antialiased = isTaggedAntialiased(reader.header())};
  gaussians.resize(vertices.count);
  readWords(reader, vertices, chunks, columns, gaussians);
  if (sh != nullptr) readHigherSh(reader, *sh, gaussians);
  return splatAsset(std::move(gaussians), shDegreeWarnings(storedDegree));
}

void writeCompressedGaussians(OutputFile& file, const Gaussians& gaussians, const std::optional<Vec3d>& up,
                              Losses& losses) {
  constexpr size_t kChunksPerTask = 16;
  const std::vector<uint32_t> order = spatialOrder(gaussians.positions, kChunkSplats);
  const size_t shBytes = 3 * (gaussians.shCount() - 1);
  std::vector<Chunk> chunks((order.size() + kChunkSplats - 1) / kChunkSplats);
  std::vector<Words> words;
  Bytes sh;
  resizeLarge(words, order.size());
  resizeLarge(sh, order.size() * shBytes);
  packInParallel(chunks.size(), kChunksPerTask, losses, [&](size_t begin, size_t end) {
    Clips clips;
    for (size_t chunk = begin; chunk < end; ++chunk) {
      const size_t first = chunk * kChunkSplats;
      const std::span splats = std::span(order).subspan(first, std::min(kChunkSplats, order.size() - first));
      chunks[chunk] = packChunk(gaussians, splats, &words[first], clips);
      for (size_t i = 0; i < splats.size(); ++i) {
        packHigherSh(gaussians.shOf(splats[i]), sh.data() + (first + i) * shBytes, clips.sh);
      }
    }
    return clips;
  });
  file.write(asBytes(headerFor(gaussians, chunks.size(), up)));
  for (const ByteView part : {bytesOf(chunks), bytesOf(words), ByteView(sh)}) file.write(part);
}

}  // namespace terrazzo::ply
