#include "terrazzo/io/support/zip_archive.h"

#include <fmt/format.h>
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

Bytes zipped(std::span<const ZipEntry> entries) {
  constexpr zip_uint16_t kFirstOfJanuary1980 = 1 << 5 | 1;
  const auto require = [](bool done) {
    if (!done) throw Error("there is not enough memory to make the ZIP archive");
  };
  const std::unique_ptr<zip_source_t, void (*)(zip_source_t*)> memory(zip_source_buffer_create(nullptr, 0, 0, nullptr),
                                                                      zip_source_free);
  require(memory != nullptr);
  std::unique_ptr<zip, void (*)(zip*)> archive(zip_open_from_source(memory.get(), ZIP_TRUNCATE, nullptr), zip_discard);
  require(archive != nullptr);
  zip_source_keep(memory.get());  // the archive owns it too
  for (const ZipEntry& entry : entries) {
    zip_source_t* source = zip_source_buffer(archive.get(), entry.bytes.data(), entry.bytes.size(), 0);
    const zip_int64_t index = zip_file_add(archive.get(), entry.name.c_str(), source, 0);
    if (index < 0) zip_source_free(source);
    require(index >= 0 && zip_set_file_compression(archive.get(), index, ZIP_CM_STORE, 0) == 0 &&
            zip_file_set_dostime(archive.get(), index, 0, kFirstOfJanuary1980, 0) == 0);
  }
  zip* closing = archive.release();
  if (zip_close(closing) != 0) archive.reset(closing);
  zip_stat_t status{};
  require(!archive && zip_source_stat(memory.get(), &status) == 0 && zip_source_open(memory.get()) == 0);
  Bytes bytes(status.size);
  require(zip_source_read(memory.get(), bytes.data(), bytes.size()) == std::ssize(bytes));
  return bytes;
}

}  // namespace terrazzo
