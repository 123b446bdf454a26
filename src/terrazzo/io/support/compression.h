// gzip and Zstandard, on whole buffers. Each function throws Error.
#pragma once

#include "terrazzo/io/file.h"

namespace terrazzo {

// A stream may unpack to kSmallUnpacked bytes, or to kMaxUnpackRatio times its size if that is more.
inline constexpr size_t kSmallUnpacked = size_t{64} << 20;
inline constexpr size_t kMaxUnpackRatio = 32;
void checkUnpackedSize(uint64_t unpacked, size_t packed);

bool looksLikeGzip(ByteView bytes);

// Whatever follows the first member is ignored.
Bytes gunzip(ByteView packed);
Bytes gzip(ByteView plain);

// The stream must fill `plain` exactly.
void unzstd(ByteView packed, std::span<uint8_t> plain);

// `farRepeats` also looks for short matches that lie megabytes apart, as the entries of a palette do.
Bytes zstd(ByteView plain, bool farRepeats = false);

}  // namespace terrazzo
