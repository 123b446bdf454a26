// Arrays that may be larger than the memory that they are allowed.
#pragma once

#include <filesystem>
#include <memory>
#include <span>

namespace terrazzo {

// Copies share the items.
template <class T>
struct SharedArray : std::span<T> {
  std::shared_ptr<const void> owner;
};

// With a cap, large arrays lie in files without a name, and are read in as they are used. A thread watches how much the
// process has grown since the pager was made, and sends the oldest pages back before that reaches the cap. An array is
// used as any other memory is, from any thread, and may outlive its pager.
class Pager {
 public:
  Pager() = default;  // with no cap
  Pager(std::filesystem::path folder, size_t capBytes);

  // All zero. Throws FileError if the disk has no room.
  template <class T>
  SharedArray<T> allocate(size_t count) const {
    const std::shared_ptr<void> memory = allocateBytes(count * sizeof(T));
    return {{static_cast<T*>(memory.get()), count}, memory};
  }

  // One touch may bring in megabytes, so busy threads would outrun the one that watches. Each calls this between its
  // tasks. It costs nothing unless an array is paged.
  static void keepToCap();

 private:
  class Watcher;

  std::shared_ptr<void> allocateBytes(size_t bytes) const;

  std::shared_ptr<Watcher> watcher_;
};

}  // namespace terrazzo
