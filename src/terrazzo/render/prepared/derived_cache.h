// A device's cache of packed models, mip chains and lens tables.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <typeindex>
#include <vector>

#include "terrazzo/core/camera.h"

namespace terrazzo {

// Caches data derived from shared, immutable sources, such as the packed form of a model. It does not keep the sources
// alive. Any thread may use it.
class DerivedCache {
 public:
  // Returns the cached result for `source`, or calls derive() to make it. `variant` tells apart results of one type.
  template <class Derived, class Derive>
  std::shared_ptr<const Derived> get(const std::shared_ptr<const void>& source, const Derive& derive, int variant = 0) {
    const std::shared_ptr<Slot> slot = slotOf(source, {typeid(Derived), variant});
    const std::scoped_lock lock(slot->mutex);
    if (!slot->derived) slot->derived = std::make_shared<const Derived>(derive());
    return std::static_pointer_cast<const Derived>(slot->derived);
  }

  // Returns null if get() has not derived it.
  template <class Derived>
  std::shared_ptr<const Derived> find(const std::shared_ptr<const void>& source) {
    const std::shared_ptr<Slot> slot = slotOf(source, {typeid(Derived), 0});
    const std::scoped_lock lock(slot->mutex);
    return std::static_pointer_cast<const Derived>(slot->derived);
  }

  // Returns the cache key for a camera's lens tables. Cameras that differ only in pose get the same key, for as long as
  // someone holds it.
  std::shared_ptr<const Camera> lensOf(const Camera& camera);

  // Frees what was derived from sources that are gone.
  void sweep();

 private:
  using Kind = std::pair<std::type_index, int>;
  struct Slot {
    std::mutex mutex;
    std::shared_ptr<const void> derived;
  };
  using Slots = std::map<Kind, std::shared_ptr<Slot>>;

  std::shared_ptr<Slot> slotOf(const std::shared_ptr<const void>& source, const Kind& kind);

  std::mutex mutex_;
  std::map<std::weak_ptr<const void>, Slots, std::owner_less<>> slots_;
  std::vector<std::weak_ptr<const void>> sources_;  // the keys of slots_, since every frame visits them all
  std::vector<std::weak_ptr<const Camera>> lenses_;
};

}  // namespace terrazzo
