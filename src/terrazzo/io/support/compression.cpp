#include "terrazzo/io/support/compression.h"

#include <fmt/format.h>
#include <libdeflate.h>
#include <zstd.h>

#include <algorithm>
#include <memory>
#include <new>

#include "terrazzo/core/memory.h"
#include "terrazzo/io/support/binary.h"

namespace terrazzo {
namespace {

constexpr int kGzipLevel = 6;
constexpr int kZstdLevel = 5;

size_t unpackLimit(size_t packed) { return std::max(kSmallUnpacked, kMaxUnpackRatio * packed); }

template <class T, class Free>
std::unique_ptr<T, Free> owned(T* context, Free free) {
  if (context == nullptr) throw std::bad_alloc();
  return {context, free};
}

}  // namespace

void checkUnpackedSize(uint64_t unpacked, size_t packed) {
  if (unpacked <= unpackLimit(packed)) return;
  throw Error(fmt::format("would unpack to more than {} bytes, the limit for a file of its size", unpackLimit(packed)));
}

bool looksLikeGzip(ByteView bytes) { return asText(bytes).starts_with("\x1f\x8b\x08"); }

Bytes gunzip(ByteView packed) {
  const auto context = owned(libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  const size_t limit = unpackLimit(packed.size());
  // The last four bytes give the size, unless the stream is padded, cut or lying. So they are only the first guess.
  size_t room = packed.size() < 4 ? 0 : storedAt<uint32_t>(packed.last(4).data());
  if (room > limit) room = 0;
  for (;; room = std::min(limit, 4 * std::max(room, packed.size()))) {
    Bytes plain;
    resizeLarge(plain, room);
    size_t size = 0;
    const libdeflate_result result =
        libdeflate_gzip_decompress(context.get(), packed.data(), packed.size(), plain.data(), room, &size);
    if (result == LIBDEFLATE_SUCCESS) {
      plain.resize(size);
      return plain;
    }
    if (result != LIBDEFLATE_INSUFFICIENT_SPACE) throw Error("is a gzip stream that is damaged or cut short");
    checkUnpackedSize(room + 1, packed.size());
  }
}

Bytes gzip(ByteView plain) {
  const auto context = owned(libdeflate_alloc_compressor(kGzipLevel), libdeflate_free_compressor);
  Bytes packed;
  resizeLarge(packed, libdeflate_gzip_compress_bound(context.get(), plain.size()));
  packed.resize(libdeflate_gzip_compress(context.get(), plain.data(), plain.size(), packed.data(), packed.size()));
  return packed;
}

void unzstd(ByteView packed, std::span<uint8_t> plain) {
  if (ZSTD_decompress(plain.data(), plain.size(), packed.data(), packed.size()) != plain.size()) {
    throw Error("has a Zstandard stream that is damaged");
  }
}

Bytes zstd(ByteView plain, bool farRepeats) {
  const auto context = owned(ZSTD_createCCtx(), ZSTD_freeCCtx);
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, kZstdLevel);
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
  if (farRepeats) {
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_enableLongDistanceMatching, 1);
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_windowLog, 24);
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_ldmMinMatch, 16);
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_ldmHashLog, 21);
    ZSTD_CCtx_setParameter(context.get(), ZSTD_c_ldmHashRateLog, 3);
  }
  Bytes packed;
  resizeLarge(packed, ZSTD_compressBound(plain.size()));
  const size_t size = ZSTD_compress2(context.get(), packed.data(), packed.size(), plain.data(), plain.size());
  if (ZSTD_isError(size) != 0) throw Error(fmt::format("cannot be compressed: {}", ZSTD_getErrorName(size)));
  packed.resize(size);
  return packed;
}

}  // namespace terrazzo
