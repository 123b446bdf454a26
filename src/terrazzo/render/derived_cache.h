#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>

namespace terrazzo {

// Remembers what was derived from a shared, unchanging source. What belongs to sources that are gone is freed by
// later calls to add another. Safe from any thread.
template <class Source, class Derived>
class DerivedCache {
 public:
  // Calls derive() unless its result for `source` is here already.
  template <class Derive>
  std::shared_ptr<const Derived> get(const std::shared_ptr<const Source>& source, Derive&& derive) {
    const std::shared_ptr<Slot> slot = slotOf(source);
    const std::scoped_lock lock(slot->mutex);
    if (!slot->derived) slot->derived = std::make_shared<const Derived>(derive());
    return slot->derived;
  }

 private:
  struct Slot {
    std::mutex mutex;
    std::shared_ptr<const Derived> derived;
  };

  std::shared_ptr<Slot> slotOf(const std::shared_ptr<const Source>& source) {
    const std::scoped_lock lock(mutex_);
    if (const auto found = slots_.find(source); found != slots_.end()) return found->second;
    // A few steps round the ring for each newcomer, so that many models do not cost a full sweep each.
    constexpr size_t kSweepSteps = 32;
    auto next = slots_.upper_bound(swept_);
    for (size_t steps = std::min(kSweepSteps, slots_.size()); steps > 0; --steps) {
      if (next == slots_.end()) next = slots_.begin();
      swept_ = next->first;
      next = swept_.expired() ? slots_.erase(next) : std::next(next);
    }
    return slots_[source] = std::make_shared<Slot>();
  }

  std::mutex mutex_;
  std::map<std::weak_ptr<const Source>, std::shared_ptr<Slot>, std::owner_less<>> slots_;
  std::weak_ptr<const Source> swept_;
};

}  // namespace terrazzo
