#include "terrazzo/core/pager.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <functional>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

#include "terrazzo/core/error.h"
#include "terrazzo/core/memory.h"
#include "terrazzo/core/platform/platform.h"

namespace terrazzo {
namespace {

// The rest of the cap is for what is read in between two looks.
constexpr double kWorkingShare = 0.8;
constexpr auto kLookEvery = std::chrono::microseconds(500);

// Arrays stay in ordinary memory until they add up to this share of the cap.
constexpr double kUnpagedShare = 0.2;

std::shared_ptr<void> ordinaryMemory(size_t bytes, const std::function<void()>& onRelease) {
  void* memory = std::calloc(std::max<size_t>(bytes, 1), 1);
  if (memory == nullptr) throw std::bad_alloc();
  preferHugePages(memory, bytes);
  return {memory, [onRelease](void* own) {
            std::free(own);
            if (onRelease) onRelease();
          }};
}

// The room is claimed at once, since a full disk could not be reported when a page is written.
char* mappedScratchFile(const std::filesystem::path& folder, size_t bytes) {
  std::string name = (folder / ".pages-XXXXXX").string();
  const int descriptor = platform::createTemporaryFile(name);
  int error = errno;
  void* memory = MAP_FAILED;
  if (descriptor >= 0) {
    unlink(name.c_str());
    error = platform::reserveFileSpace(descriptor, bytes);
    if (error == 0) memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    if (error == 0) error = errno;
    close(descriptor);
  }
  if (memory == MAP_FAILED)
    throw FileError(folder, "cannot hold pages of memory: " + std::generic_category().message(error));
  return static_cast<char*>(memory);
}

}  // namespace

class Pager::Watcher : public std::enable_shared_from_this<Watcher> {
 public:
  Watcher(std::filesystem::path folder, size_t cap) : folder_(std::move(folder)), cap_(static_cast<double>(cap)) {
    const platform::ResidentBytes now = platform::residentBytes();
    limit_ = now.total - now.fileBacked + static_cast<size_t>(kWorkingShare * cap_);
  }

  // Waits while another thread does so, which keeps this one from reading in more.
  void keepToCap() {
    const std::scoped_lock lock(mutex_);
    for (size_t laps = 0; laps < 2 && !arrays_.empty() && platform::residentBytes().total > limit_;)
      laps += dropNextPages() ? 0 : 1;
  }

  // Of every pager that has had to put an array in a file.
  static std::vector<std::weak_ptr<Watcher>> paging() {
    const std::scoped_lock lock(pagingMutex);
    return allPaging;
  }

  static inline std::atomic<int> pagedArrays = 0;

  std::shared_ptr<void> allocate(size_t bytes) {
    const std::scoped_lock lock(mutex_);
    if (bytes == 0 || static_cast<double>(unpaged_ + bytes) <= kUnpagedShare * cap_) {
      std::shared_ptr<void> memory =
          ordinaryMemory(bytes, [self = shared_from_this(), bytes] { self->unpaged_ -= bytes; });
      unpaged_ += bytes;
      return memory;
    }
    char* memory = mappedScratchFile(folder_, bytes);
    arrays_[memory] = bytes;
    ++pagedArrays;
    if (!thread_.joinable()) startWatching();
    return {memory, [self = shared_from_this()](char* own) { self->unmap(own); }};
  }

 private:
  static inline std::mutex pagingMutex;
  static inline std::vector<std::weak_ptr<Watcher>> allPaging;

  void startWatching() {
    thread_ = std::jthread([this](const std::stop_token& stop) { watch(stop); });
    const std::scoped_lock lock(pagingMutex);
    std::erase_if(allPaging, [](const std::weak_ptr<Watcher>& other) { return other.expired(); });
    allPaging.push_back(weak_from_this());
  }

  void unmap(char* memory) {
    const std::scoped_lock lock(mutex_);
    munmap(memory, arrays_.extract(memory).mapped());
    --pagedArrays;
  }

  void watch(const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(kLookEvery)) keepToCap();
  }

  // As the hand of a clock, so those that it reaches have been in for longest. Their content stays in the file. Returns
  // false at the end of a lap.
  bool dropNextPages() {
    constexpr size_t kLeastStride = size_t{16} << 20;
    constexpr size_t kStridesAnArray = 8;
    auto array = arrays_.upper_bound(hand_);
    if (array != arrays_.begin() && hand_ < std::prev(array)->first + std::prev(array)->second) --array;
    if (array == arrays_.end()) {
      hand_ = nullptr;
      return false;
    }
    char* first = std::max(hand_, array->first);
    hand_ =
        first + std::min<size_t>(std::max(kLeastStride, array->second / kStridesAnArray / kLeastStride * kLeastStride),
                                 array->first + array->second - first);
    platform::evictMappedPages(first, hand_ - first);
    return true;
  }

  std::filesystem::path folder_;
  double cap_;
  size_t limit_;
  std::atomic<size_t> unpaged_ = 0;
  std::mutex mutex_;
  std::map<char*, size_t> arrays_;
  char* hand_ = nullptr;
  std::jthread thread_;  // last, so that it ends first
};

Pager::Pager(std::filesystem::path folder, size_t capBytes)
    : watcher_(std::make_shared<Watcher>(std::move(folder), capBytes)) {}

void Pager::keepToCap() {
  constexpr auto kPause = std::chrono::microseconds(50);
  thread_local std::chrono::steady_clock::time_point last;
  if (Watcher::pagedArrays == 0 || std::chrono::steady_clock::now() - last < kPause) return;
  for (const std::weak_ptr<Watcher>& paging : Watcher::paging()) {
    if (const std::shared_ptr<Watcher> watcher = paging.lock()) watcher->keepToCap();
  }
  last = std::chrono::steady_clock::now();
}

std::shared_ptr<void> Pager::allocateBytes(size_t bytes) const {
  return watcher_ ? watcher_->allocate(bytes) : ordinaryMemory(bytes, {});
}

}  // namespace terrazzo
