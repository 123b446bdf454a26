// Decoded photographs, under a cap on memory.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <span>

#include "terrazzo/io/photo.h"

namespace terrazzo {

// The cache keeps the first photographs that fit, and reads the others each time. Training visits every view once per
// epoch, so evicting the oldest would always evict the one needed soonest. It holds one reduction at a time.
class PhotoCache {
 public:
  // It is called from any thread.
  using Loader = std::function<Photo(size_t view, int reduction)>;

  // `views` must outlive the cache. `fatalShare` of them being damaged is an error.
  PhotoCache(std::span<const DatasetView> views, size_t maxBytes, double fatalShare = 0.5)
      : views_(views),
        maxBytes_(maxBytes),
        fatalShare_(fatalShare),
        load_([views](size_t view, int reduction) { return loadPhoto(views[view], reduction); }) {}

  // Replaces how photographs are read, and forgets those that have been. No other thread may use the cache meanwhile.
  void setLoader(Loader load);
  const Loader& loader() const { return load_; }

  // This is thread-safe. Throws FileError.
  std::shared_ptr<const Photo> get(size_t view, int reduction);

  // Works as get(), but returns null for a damaged photograph. It still throws if too many are damaged, or if a
  // file has gone, since its disk may come back.
  std::shared_ptr<const Photo> getIfReadable(size_t view, int reduction);

  // Returns the error of each view that was found damaged since the last call.
  std::vector<std::string> takeFailures();

  std::span<const DatasetView> views() const { return views_; }
  size_t bytes() const;

 private:
  std::span<const DatasetView> views_;
  size_t maxBytes_;
  double fatalShare_;
  Loader load_;
  mutable std::mutex mutex_;
  std::vector<std::shared_ptr<const Photo>> photos_;
  std::set<size_t> damaged_;
  std::vector<std::string> failures_;
  int reduction_ = 0;
  size_t bytes_ = 0;
};

}  // namespace terrazzo
