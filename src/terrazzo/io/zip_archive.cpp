#include "terrazzo/io/zip_archive.h"

#include <fmt/core.h>
#include <zip.h>

#include <algorithm>

#include "terrazzo/core/error.h"

namespace terrazzo {

bool looksLikeZip(ByteView bytes) { return asText(bytes).starts_with("PK\3\4"); }

ZipArchive::ZipArchive(ByteView bytes)
    : archive_(nullptr, zip_discard), largestEntry_(std::max(kSmallZipEntry, kMaxZipRatio * bytes.size())) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(source);
  throw Error("is a ZIP archive that is damaged or cut short");
}

std::vector<std::string> ZipArchive::names() const {
  std::vector<std::string> found;
  for (zip_int64_t index = 0; index < zip_get_num_entries(archive_.get(), 0); ++index) {
    if (const char* name = zip_get_name(archive_.get(), index, 0)) found.emplace_back(name);
  }
  return found;
}

Bytes ZipArchive::read(const std::string& name) const {
  zip_stat_t status;
  if (zip_stat(archive_.get(), name.c_str(), ZIP_FL_NOCASE, &status) != 0) throw Error("is not in the archive");
  if (status.size > largestEntry_) {
    throw Error(fmt::format("would unpack to {} bytes, past this archive's limit of {}", status.size, largestEntry_));
  }
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> entry(zip_fopen_index(archive_.get(), status.index, 0),
                                                                zip_fclose);
  if (!entry) throw Error(fmt::format("cannot be unpacked: {}", zip_strerror(archive_.get())));
  Bytes bytes(status.size);
  uint8_t beyond = 0;  // reading past the end is what verifies the checksum
  if (zip_fread(entry.get(), bytes.data(), bytes.size()) != std::ssize(bytes) ||
      zip_fread(entry.get(), &beyond, 1) != 0) {
    throw Error("is damaged");
  }
  return bytes;
}

}  // namespace terrazzo
