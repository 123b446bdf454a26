#include "fuzz/packing.h"

#include <libdeflate.h>
#include <zstd.h>

#include <algorithm>
#include <cstdint>
#include <span>

namespace terrazzo::fuzz {
namespace {

template <class Number>
std::string little(Number number) {
  return {reinterpret_cast<const char*>(&number), sizeof number};
}

std::string big(uint32_t number) { return little(__builtin_bswap32(number)); }

uint32_t crc(std::string_view bytes) { return libdeflate_crc32(0, bytes.data(), bytes.size()); }

// At level 0, which is quick, and gives a size that a seed can state.
std::string deflated(std::string_view bytes, decltype(libdeflate_gzip_compress) compress) {
  static libdeflate_compressor* const kCompressor = libdeflate_alloc_compressor(0);
  std::string packed(libdeflate_gzip_compress_bound(kCompressor, bytes.size()), 0);
  packed.resize(compress(kCompressor, bytes.data(), bytes.size(), packed.data(), packed.size()));
  return packed;
}

std::string png(std::string_view content) {
  constexpr size_t kMostTexels = 1 << 14;  // a larger image gets only its header
  if (content.size() < 4) return std::string(content);
  const auto byte = [&](size_t index) -> uint32_t { return static_cast<uint8_t>(content[index]); };
  const uint32_t width = byte(0) + 256 * byte(1);
  const uint32_t height = byte(2);
  std::string rows;
  for (uint32_t y = 0; y < height && width * height <= kMostTexels; ++y) {
    rows.push_back(0);
    for (size_t left = 4 * width; left > 0; left -= std::min(left, content.size() - 3)) rows += content.substr(3, left);
  }
  const auto chunk = [](const std::string& bytes) { return big(bytes.size() - 4) + bytes + big(crc(bytes)); };
  return "\x89PNG\r\n\x1A\n" + chunk("IHDR" + big(width) + big(height) + std::string{8, 6, 0, 0, 0}) +
         chunk("IDAT" + deflated(rows, libdeflate_zlib_compress)) + chunk("IEND");
}

std::string zip(std::span<const Part> entries) {
  std::string body;
  std::string directory;
  for (const Part& entry : entries) {
    const std::string size = little<uint32_t>(entry.content.size());
    std::string fields = little<uint16_t>(10);  // the version; flags, method and time are zero
    fields.append(8, 0).append(little(crc(entry.content))).append(size).append(size);
    fields.append(little<uint16_t>(entry.name.size())).append(2, 0);
    directory.append("PK\1\2").append(2, 0).append(fields).append(10, 0);
    directory.append(little<uint32_t>(body.size())).append(entry.name);
    body.append("PK\3\4").append(fields).append(entry.name).append(entry.content);
  }
  const std::string count = little<uint16_t>(entries.size());
  return body + directory + "PK\5\6" + std::string(4, 0) + count + count + little<uint32_t>(directory.size()) +
         little<uint32_t>(body.size()) + std::string(2, 0);
}

std::string glb(const std::string& json, const std::string& binary) {
  const std::string chunks = little<uint32_t>(json.size()) + "JSON" + json + little<uint32_t>(binary.size()) +
                             std::string("BIN\0", 4) + binary;
  return "glTF" + little<uint32_t>(2) + little<uint32_t>(12 + chunks.size()) + chunks;
}

std::string spz4(std::string header, std::span<const Part> streams) {
  static ZSTD_CCtx* const kContext = ZSTD_createCCtx();
  std::string body;
  for (const Part& stream : streams) {
    const std::string& raw = stream.content;
    std::string packed(ZSTD_compressBound(raw.size()), 0);
    packed.resize(ZSTD_compressCCtx(kContext, packed.data(), packed.size(), raw.data(), raw.size(), 1));
    header.append(little<uint64_t>(packed.size())).append(little<uint64_t>(raw.size()));
    body += packed;
  }
  return header + body;
}

std::string ksplat(std::string file, std::span<const Part> following) {
  file.resize(4096);
  for (const Part& part : following) {
    file += part.content;
    if (&part != &following.back()) file.resize(file.size() - part.content.size() + 1024);
  }
  return file;
}

}  // namespace

std::vector<Part> pack(std::vector<Part> parts) {
  for (size_t index = parts.size(); index-- > 0;) {
    auto& [name, packing, content] = parts[index];
    const std::span<const Part> following = std::span(parts).subspan(index + 1);
    if (packing == "png") content = png(content);
    if (packing == "gzip") content = deflated(content, libdeflate_gzip_compress);
    if (packing == "zip") content = zip(following);
    if (packing == "glb") content = glb(content, following.empty() ? "" : following[0].content);
    if (packing == "spz4") content = spz4(content, following);
    if (packing == "ksplat") content = ksplat(content, following);
    if (packing != "plain" && packing != "png" && packing != "gzip") parts.resize(index + 1);
  }
  return parts;
}

}  // namespace terrazzo::fuzz
