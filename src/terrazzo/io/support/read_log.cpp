#include "terrazzo/io/support/read_log.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"

namespace terrazzo {

ReadLog::ReadLog(const std::filesystem::path& path) : path_(path), stream_(path, std::ios::app | std::ios::binary) {
  flush();
}

void ReadLog::add(const std::filesystem::path& file, uint64_t bytes, int64_t modifiedAt) {
  const std::scoped_lock lock(mutex_);
  const auto [entry, isNew] = entries_.insert(fmt::format("{} {} {}", bytes, modifiedAt, absolute(file).string()));
  if (!isNew) return;
  stream_ << *entry << '\0';
  flush();  // the process may be killed at any time
}

void ReadLog::flush() {
  if (!stream_.flush()) throw FileError(path_, "cannot write the list of what is read");
}

}  // namespace terrazzo
