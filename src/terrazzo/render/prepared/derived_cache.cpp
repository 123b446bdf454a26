#include "terrazzo/render/prepared/derived_cache.h"

namespace terrazzo {

std::shared_ptr<const Camera> DerivedCache::lensOf(const Camera& camera) {
  const std::scoped_lock lock(mutex_);
  std::erase_if(lenses_, [](const auto& lens) { return lens.expired(); });
  for (const auto& each : lenses_) {
    std::shared_ptr<const Camera> known = each.lock();
    if (known && camera.width == known->width && camera.height == known->height && camera.focal == known->focal &&
        camera.principal == known->principal && camera.lens == known->lens) {
      return known;
    }
  }
  auto lens = std::make_shared<const Camera>(camera);
  lenses_.push_back(lens);
  return lens;
}

void DerivedCache::sweep() {
  // What is freed may be the source of something else. It is freed outside the lock, since that can take long.
  for (bool again = true; again;) {
    std::vector<Slots> orphans;
    const std::scoped_lock lock(mutex_);
    std::erase_if(sources_, [&](const std::weak_ptr<const void>& source) {
      if (!source.expired()) return false;
      orphans.push_back(std::move(slots_.extract(source).mapped()));
      return true;
    });
    again = !orphans.empty();
  }
}

std::shared_ptr<DerivedCache::Slot> DerivedCache::slotOf(const std::shared_ptr<const void>& source, const Kind& kind) {
  const std::scoped_lock lock(mutex_);
  const auto [entry, isNew] = slots_.try_emplace(source);
  if (isNew) sources_.emplace_back(source);
  std::shared_ptr<Slot>& slot = entry->second[kind];
  if (!slot) slot = std::make_shared<Slot>();
  return slot;
}

}  // namespace terrazzo
