#include "terrazzo/scene/stream/run_cache.h"

#include <algorithm>
#include <cassert>
#include <utility>

namespace terrazzo {

void RunCache::beginFrame(size_t limit) {
  const std::scoped_lock lock(mutex_);
  ++frame_;
  if (std::exchange(limit_, limit) > limit) trim();
}

SharedModel RunCache::use(const StreamedSog::Run& run) {
  const std::scoped_lock lock(mutex_);
  assert(frame_ > 0 && "use() before beginFrame()");
  Entry& entry = entries_[&run];
  entry.lastUse = frame_;
  return entry.model;
}

SharedModel RunCache::peek(const StreamedSog::Run& run) const {
  const std::scoped_lock lock(mutex_);
  const auto found = entries_.find(&run);
  return found == entries_.end() ? nullptr : found->second.model;
}

bool RunCache::awaits(const StreamedSog::Chunk& chunk) const {
  const std::scoped_lock lock(mutex_);
  return std::ranges::any_of(chunk.runs, [&](const StreamedSog::Run* run) {
    const auto found = entries_.find(run);
    return found != entries_.end() && !found->second.model;
  });
}

void RunCache::add(const std::shared_ptr<const StreamedModel>& source, size_t chunk,
                   std::span<const SharedModel> models) {
  const std::scoped_lock lock(mutex_);
  for (size_t index = 0; const StreamedSog::Run* run : source->sog.chunks()[chunk].runs) {
    Entry& entry = entries_[run];
    const SharedModel& model = models[index++];
    if (entry.model) continue;
    // The neighbours of a run that is wanted now are likely to be wanted next.
    entry = {source, model, run->count * source->bytesPerSplat, std::max(entry.lastUse, frame_ - 1)};
    bytes_ += entry.bytes;
  }
  trim();
}

size_t RunCache::bytes() const {
  const std::scoped_lock lock(mutex_);
  return bytes_;
}

void RunCache::trim() {
  if (bytes_ <= limit_) return;
  std::vector<std::pair<uint64_t, const StreamedSog::Run*>> unused;
  for (const auto& [run, entry] : entries_) {
    if (entry.lastUse < frame_) unused.emplace_back(entry.lastUse, run);
  }
  std::ranges::sort(unused);
  for (size_t next = 0; next < unused.size() && bytes_ > limit_; ++next)
    bytes_ -= entries_.extract(unused[next].second).mapped().bytes;
}

}  // namespace terrazzo
