// ZIP archives, read and made in memory. Nothing is ever extracted to disk.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "terrazzo/io/file.h"

struct zip;

namespace terrazzo {

// An entry larger than kSmallZipEntry may be at most kMaxZipRatio times the size of its whole archive.
inline constexpr size_t kSmallZipEntry = size_t{16} << 20;
inline constexpr size_t kMaxZipRatio = 16;

bool looksLikeZip(ByteView bytes);

// `bytes` must outlive the archive. It is not thread-safe. Its functions throw Error.
class ZipArchive {
 public:
  explicit ZipArchive(ByteView bytes);

  std::vector<std::string> names() const;
  Bytes read(const std::string& name) const;

 private:
  std::unique_ptr<zip, void (*)(zip*)> archive_;
  size_t largestEntry_;
};

struct ZipEntry {
  std::string name;
  Bytes bytes;
};

// The entries are stored uncompressed, with a fixed date, so that equal entries give equal archives. Throws Error.
Bytes zipped(std::span<const ZipEntry> entries);

}  // namespace terrazzo
