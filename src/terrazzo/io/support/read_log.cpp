#include "terrazzo/io/support/read_log.h"

#include <fmt/format.h>

#include <fstream>
#include <mutex>
#include <set>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

struct ReadLog {
  std::mutex mutex;
  std::filesystem::path path;
  std::ofstream stream;
  std::set<std::string> entries;

  void flush() {
    if (!stream.flush()) throw FileError(path, "cannot write the list of what is read");
  }
};

ReadLog& readLog() {
  static ReadLog log;
  return log;
}

}  // namespace

void logReadsTo(const std::filesystem::path& log) {
  ReadLog& own = readLog();
  const std::scoped_lock lock(own.mutex);
  own.path = log;
  own.stream = std::ofstream(log, std::ios::app | std::ios::binary);
  own.entries.clear();
  own.flush();
}

void noteRead(const std::filesystem::path& file, uint64_t bytes, int64_t changedAt) {
  ReadLog& log = readLog();
  const std::scoped_lock lock(log.mutex);
  if (!log.stream.is_open()) return;
  const auto [entry, isNew] = log.entries.insert(fmt::format("{} {} {}", bytes, changedAt, absolute(file).string()));
  if (!isNew) return;
  log.stream << *entry << '\0';
  log.flush();  // the process may be killed
}

}  // namespace terrazzo
