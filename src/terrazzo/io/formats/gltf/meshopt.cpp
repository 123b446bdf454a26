// The meshoptimizer of Debian 12 predates KHR_meshopt_compression, so that extension's two additions, version 1 of the
// attribute stream and the colour filter, are decoded here, from its specification.
#include "terrazzo/io/formats/gltf/meshopt.h"

#include <meshoptimizer.h>

#include <array>
#include <bit>
#include <cstring>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/binary.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::gltf {
namespace {

constexpr size_t kMaxStride = 256;
constexpr size_t kMaxBlockElements = 256;
constexpr size_t kGroupElements = 16;
constexpr uint8_t kAttributesVersion1 = 0xA1;
constexpr const char* kMeshoptDamaged = "its meshopt data is damaged or cut short";

size_t countOf(const JsonField& compression) { return compression["count"].integer(1, UINT32_MAX); }
size_t strideOf(const JsonField& compression) { return compression["byteStride"].integer(1, kMaxStride); }

unsigned twoBits(ByteView packed, size_t index) { return packed[index / 4] >> (index % 4 * 2) & 3U; }

void takeGroup(ByteView& rest, unsigned bits, uint8_t* deltas) {
  const ByteView packed = takeBytes(rest, kGroupElements * bits / 8);
  const unsigned allSet = (1U << bits) - 1;  // the value then follows as a whole byte
  for (size_t i = 0; i < kGroupElements; ++i) {
    const unsigned shift = bits == 1 ? i % 8 : 8 - bits - i * bits % 8;
    deltas[i] = bits == 0 ? 0 : packed[i * bits / 8] >> shift & allSet;
    if (bits != 0 && bits != 8 && deltas[i] == allSet) deltas[i] = takeBytes(rest, 1)[0];
  }
}

// The deltas of one byte of each of `count` elements.
std::array<uint8_t, kMaxBlockElements> takeDeltas(ByteView& rest, unsigned control, size_t count) {
  constexpr std::array kBitLengths{0U, 1U, 2U, 4U, 8U};
  std::array<uint8_t, kMaxBlockElements> deltas{};
  if (control == 3) std::ranges::copy(takeBytes(rest, count), deltas.begin());
  if (control >= 2) return deltas;
  const size_t groups = (count + kGroupElements - 1) / kGroupElements;
  const ByteView modes = takeBytes(rest, (groups + 3) / 4);
  for (size_t group = 0; group < groups; ++group) {
    takeGroup(rest, kBitLengths[control + twoBits(modes, group)], &deltas[group * kGroupElements]);
  }
  return deltas;
}

// Adds zigzag-coded deltas to each of the values of `bits` bits that a word holds.
uint32_t addDeltas(uint32_t previous, uint32_t deltas, unsigned bits) {
  const uint32_t mask = (1U << bits) - 1;
  uint32_t sums = 0;
  for (unsigned shift = 0; shift < 32; shift += bits) {
    const uint32_t delta = deltas >> shift & mask;
    sums |= (((previous >> shift) + ((delta & 1) != 0 ? ~(delta >> 1) : delta >> 1)) & mask) << shift;
  }
  return sums;
}

uint32_t nextWord(uint32_t previous, uint32_t deltas, uint8_t channelMode) {
  if (channelMode <= 1) return addDeltas(previous, deltas, channelMode == 0 ? 8 : 16);
  if ((channelMode & 15) != 2) throw Error(kMeshoptDamaged);
  return previous ^ std::rotr(deltas, channelMode >> 4);
}

void decodeAttributesVersion1(ByteView stream, size_t stride, std::span<uint8_t> out) {
  constexpr size_t kShortestTail = 24;
  constexpr size_t kMaxBlockBytes = 8192;
  const size_t channels = stride / 4;
  const size_t tail = std::max(stride + channels, kShortestTail);
  if (stream.size() <= tail) throw Error(kMeshoptDamaged);
  std::vector<uint32_t> words(channels);
  std::memcpy(words.data(), stream.last(stride + channels).data(), stride);
  const ByteView channelModes = stream.last(channels);
  ByteView rest = stream.subspan(1, stream.size() - 1 - tail);

  const size_t blockElements = std::min(kMaxBlockBytes / stride / kGroupElements * kGroupElements, kMaxBlockElements);
  while (!out.empty()) {
    const size_t count = std::min(out.size() / stride, blockElements);
    const ByteView controls = takeBytes(rest, channels);
    for (size_t channel = 0; channel < channels; ++channel) {
      std::array<uint32_t, kMaxBlockElements> deltas{};
      for (size_t byte = 0; byte < 4; ++byte) {
        const auto bytes = takeDeltas(rest, twoBits(controls, 4 * channel + byte), count);
        for (size_t i = 0; i < count; ++i) deltas[i] |= uint32_t{bytes[i]} << (8 * byte);
      }
      for (size_t i = 0; i < count; ++i) {
        words[channel] = nextWord(words[channel], deltas[i], channelModes[channel]);
        std::memcpy(&out[i * stride + 4 * channel], &words[channel], 4);
      }
    }
    out = out.subspan(count * stride);
  }
  if (!rest.empty()) throw Error(kMeshoptDamaged);
}

// Y, Co, Cg and alpha to RGBA. The highest bit of alpha tells how many bits the others have.
template <class Unsigned>
void undoColorFilter(std::span<uint8_t> bytes) {
  constexpr double kFull = std::numeric_limits<Unsigned>::max();
  std::array<Unsigned, 4> color{};
  for (; !bytes.empty(); bytes = bytes.subspan(sizeof color)) {
    std::memcpy(color.data(), bytes.data(), sizeof color);
    const int full = (1 << std::bit_width(color[3] | 1U)) - 1;
    const auto signedAt = [&](int i) { return static_cast<std::make_signed_t<Unsigned>>(color[i]); };
    const int alpha = color[3] & (full >> 1);
    const std::array rgba{color[0] + signedAt(1) - signedAt(2), color[0] + signedAt(2),
                          color[0] - signedAt(1) - signedAt(2), alpha << 1 | (alpha & 1)};
    for (int i = 0; i < 4; ++i) color[i] = std::lrint(std::clamp(rgba[i], 0, full) * kFull / full);
    std::memcpy(bytes.data(), color.data(), sizeof color);
  }
}

void undoFilter(const JsonField& compression, size_t count, size_t stride, Bytes& bytes) {
  const std::string_view filter = stringOr(compression, "filter", "NONE");
  if (filter == "NONE") return;
  if (filter == "OCTAHEDRAL" && stride <= 8) return meshopt_decodeFilterOct(bytes.data(), count, stride);
  if (filter == "QUATERNION" && stride == 8) return meshopt_decodeFilterQuat(bytes.data(), count, stride);
  if (filter == "EXPONENTIAL") return meshopt_decodeFilterExp(bytes.data(), count, stride);
  if (filter == "COLOR" && stride == 4) return undoColorFilter<uint8_t>(bytes);
  if (filter == "COLOR" && stride == 8) return undoColorFilter<uint16_t>(bytes);
  compression["filter"].fail(excerpt(filter) + " is unknown, or does not suit the stride");
}

}  // namespace

std::optional<JsonField> meshoptCompression(const JsonField& view) {
  const auto newer = extension(view, "KHR_meshopt_compression");
  return newer ? newer : extension(view, "EXT_meshopt_compression");
}

size_t meshoptDecodedSize(const JsonField& compression) { return countOf(compression) * strideOf(compression); }

// The library asserts what is checked here.
Bytes decodeMeshopt(const JsonField& compression, ByteView stream) {
  const size_t count = countOf(compression);
  const size_t stride = strideOf(compression);
  const std::string& mode = compression["mode"].string();
  const bool indexSized = stride == 2 || stride == 4;
  if (stream.empty()) throw Error(kMeshoptDamaged);
  Bytes bytes(count * stride);
  const auto decodeWith = [&](int (*decode)(void*, size_t, size_t, const uint8_t*, size_t)) {
    if (decode(bytes.data(), count, stride, stream.data(), stream.size()) != 0) throw Error(kMeshoptDamaged);
  };
  if (mode == "ATTRIBUTES" && stride % 4 == 0) {
    if (stream[0] == kAttributesVersion1) {
      decodeAttributesVersion1(stream, stride, bytes);
    } else {
      decodeWith(meshopt_decodeVertexBuffer);
    }
    undoFilter(compression, count, stride, bytes);
  } else if (mode == "TRIANGLES" && indexSized && count % 3 == 0) {
    decodeWith(meshopt_decodeIndexBuffer);
  } else if (mode == "INDICES" && indexSized) {
    decodeWith(meshopt_decodeIndexSequence);
  } else {
    compression["mode"].fail(excerpt(mode) + " is unknown, or does not suit the count and stride");
  }
  return bytes;
}

}  // namespace terrazzo::gltf
