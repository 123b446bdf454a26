#include "terrazzo/io/support/open_files.h"

#include <poll.h>
#include <unistd.h>

#include <atomic>
#include <map>
#include <mutex>
#include <thread>

namespace terrazzo::open_files {
namespace {

// A signal handler may not take a mutex.
class SpinLock {
 public:
  void lock() {
    while (isHeld_.exchange(true)) std::this_thread::yield();
  }
  void unlock() { isHeld_ = false; }

  // Gives up after a moment, since the signal may have interrupted the thread that holds the lock.
  bool lockForGood() {
    constexpr int kMostMilliseconds = 200;
    for (int waited = 0; !isFrozen_ && isHeld_.exchange(true); ++waited) {
      if (waited == kMostMilliseconds) return false;
      poll(nullptr, 0, 1);
    }
    isFrozen_ = true;
    return true;
  }

 private:
  std::atomic<bool> isHeld_ = false;
  std::atomic<bool> isFrozen_ = false;
};

struct Entry {
  std::string path;
  ByteView mapping;  // empty for a file that is being written
};

SpinLock listLock;
std::map<const void*, Entry>* entries = nullptr;  // never destroyed, since a static object may hold a file

void add(const void* key, Entry entry) {
  const std::scoped_lock lock(listLock);
  if (entries == nullptr) entries = new std::map<const void*, Entry>;
  (*entries)[key] = std::move(entry);
}

}  // namespace

void addMapped(ByteView mapping, const std::filesystem::path& path) {
  if (!mapping.empty()) add(mapping.data(), {path.string(), mapping});
}

void addUnfinished(const OutputFile* file, const std::filesystem::path& temporary) { add(file, {temporary.string()}); }

void forget(const void* key) {
  const std::scoped_lock lock(listLock);
  if (entries != nullptr) entries->erase(key);
}

const char* mappedAt(const void* address) {
  if (!listLock.lockForGood() || entries == nullptr) return nullptr;
  for (const auto& [key, entry] : *entries) {
    if (address >= key && address < entry.mapping.data() + entry.mapping.size()) return entry.path.c_str();
  }
  return nullptr;
}

void removeUnfinished() {
  if (!listLock.lockForGood() || entries == nullptr) return;
  for (const auto& [key, entry] : *entries) {
    if (entry.mapping.empty()) unlink(entry.path.c_str());
  }
}

}  // namespace terrazzo::open_files
