// Arrays that are paged to disk, so that they can be larger than the memory that they may use.
#pragma once

#include <filesystem>
#include <memory>
#include <span>

namespace terrazzo {

template <class T>
struct SharedArray;

// With a cap, large arrays are mapped from unnamed files, and their pages are read in as they are used. A thread
// watches how much the process has grown since the pager was made, and evicts the oldest pages before that reaches the
// cap. An array is used like any other memory, from any thread. Copies of a pager share its cap.
class Pager {
 public:
  Pager() = default;  // has no cap, and pages nothing
  Pager(std::filesystem::path folder, size_t capBytes);

  // The array is all zeros. Throws FileError if the disk has no room.
  template <class T>
  SharedArray<T> allocate(size_t count) const {
    const std::shared_ptr<void> memory = allocateBytes(count * sizeof(T));
    return {{static_cast<T*>(memory.get()), count}, memory, *this};
  }

  // Evicts this pager's pages if the process is over its cap. One page fault can read in megabytes, so busy threads
  // would outrun the watching one: a loop over paged arrays must call this before each task. It returns at once if no
  // array is paged.
  void keepToCap() const;

 private:
  class Watcher;

  std::shared_ptr<void> allocateBytes(size_t bytes) const;

  std::shared_ptr<Watcher> watcher_;
};

// A span that keeps its memory alive. Copies share the items.
template <class T>
struct SharedArray : std::span<T> {
  std::shared_ptr<const void> owner;
  Pager pager;  // the one that allocated it, for keepToCap()
};

}  // namespace terrazzo
