#pragma once

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <set>
#include <string>

namespace terrazzo {

// Lists the files that loads open, so that a later process can tell whether a result is out of date. It takes effect
// through a LoadContext. It is thread-safe, and its functions throw FileError.
class ReadLog {
 public:
  // Appends to the file at `path`.
  explicit ReadLog(const std::filesystem::path& path);

  // Writes "BYTES NANOSECONDS PATH" and a zero byte, unless it has written the same already. The time is that of the
  // file's last change, and the path is made absolute.
  void add(const std::filesystem::path& file, uint64_t bytes, int64_t modifiedAt);

 private:
  void flush();

  std::mutex mutex_;
  std::filesystem::path path_;
  std::ofstream stream_;
  std::set<std::string> entries_;
};

}  // namespace terrazzo
