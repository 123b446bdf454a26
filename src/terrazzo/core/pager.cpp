#include "terrazzo/core/pager.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <functional>
#include <map>
#include <mutex>
#include <thread>

#include "terrazzo/core/error.h"
#include "terrazzo/core/memory.h"
#include "terrazzo/core/platform/platform.h"

namespace terrazzo {
namespace {

// Eviction starts at this share of the cap. The rest is for pages that are read in between two checks.
constexpr double kWorkingShare = 0.8;
constexpr auto kWatchInterval = std::chrono::microseconds(500);
constexpr auto kPaceInterval = std::chrono::microseconds(50);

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

  // This does nothing right after another call, since reading the resident size takes microseconds.
  void pace() {
    if (pagedArrays_ == 0 || Clock::now() - lastPaced_.load() < kPaceInterval) return;
    evictToCap();
    lastPaced_ = Clock::now();
  }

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
    ++pagedArrays_;
    if (!thread_.joinable()) thread_ = std::jthread([this](const std::stop_token& stop) { watch(stop); });
    return {memory, [self = shared_from_this()](char* own) { self->unmap(own); }};
  }

 private:
  using Clock = std::chrono::steady_clock;

  // A caller waits while another thread evicts, which keeps it from reading in more pages.
  void evictToCap() {
    const std::scoped_lock lock(mutex_);
    for (size_t laps = 0; laps < 2 && !arrays_.empty() && platform::residentBytes().total > limit_;)
      laps += evictNextPages() ? 0 : 1;
  }

  void unmap(char* memory) {
    const std::scoped_lock lock(mutex_);
    munmap(memory, arrays_.extract(memory).mapped());
    --pagedArrays_;
  }

  void watch(const std::stop_token& stop) {
    for (; !stop.stop_requested(); std::this_thread::sleep_for(kWatchInterval)) evictToCap();
  }

  // The hand sweeps through the arrays as in the clock algorithm, so it reaches the pages that were evicted longest
  // ago. Returns false at the end of a lap.
  bool evictNextPages() {
    constexpr size_t kMinStride = size_t{16} << 20;
    constexpr size_t kStridesPerArray = 8;
    auto array = arrays_.upper_bound(hand_);
    if (array != arrays_.begin() && hand_ < std::prev(array)->first + std::prev(array)->second) --array;
    if (array == arrays_.end()) {
      hand_ = nullptr;
      return false;
    }
    char* first = std::max(hand_, array->first);
    hand_ = first + std::min<size_t>(std::max(kMinStride, array->second / kStridesPerArray / kMinStride * kMinStride),
                                     array->first + array->second - first);
    platform::evictMappedPages(first, hand_ - first);
    return true;
  }

  std::filesystem::path folder_;
  double cap_;
  size_t limit_;
  std::atomic<size_t> unpaged_ = 0;
  std::atomic<int> pagedArrays_ = 0;
  std::atomic<Clock::time_point> lastPaced_{Clock::time_point()};
  std::mutex mutex_;
  std::map<char*, size_t> arrays_;
  char* hand_ = nullptr;
  std::jthread thread_;  // last, so that it ends first
};

Pager::Pager(std::filesystem::path folder, size_t capBytes)
    : watcher_(std::make_shared<Watcher>(std::move(folder), capBytes)) {}

void Pager::keepToCap() const {
  if (watcher_) watcher_->pace();
}

std::shared_ptr<void> Pager::allocateBytes(size_t bytes) const {
  return watcher_ ? watcher_->allocate(bytes) : ordinaryMemory(bytes, {});
}

}  // namespace terrazzo
