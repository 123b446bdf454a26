#include "terrazzo/io/dataset/photo_cache.h"

#include <utility>

#include "terrazzo/core/error.h"

namespace terrazzo {

void PhotoCache::setLoader(Loader load) {
  load_ = std::move(load);
  reduction_ = 0;
}

std::shared_ptr<const Photo> PhotoCache::get(size_t view, int reduction) {
  std::unique_lock lock(mutex_);
  if (std::exchange(reduction_, reduction) != reduction) {
    photos_.assign(views_.size(), nullptr);
    bytes_ = 0;
  }
  if (photos_[view]) return photos_[view];
  lock.unlock();
  auto photo = std::make_shared<const Photo>(load_(view, reduction));
  const size_t size =
      photo->color.values.size() + photo->mask.values.size() + sizeof(float) * photo->depth.values.size();
  lock.lock();
  if (reduction == reduction_ && !photos_[view] && bytes_ + size <= maxBytes_) {
    photos_[view] = photo;
    bytes_ += size;
  }
  return photo;
}

std::shared_ptr<const Photo> PhotoCache::getIfReadable(size_t view, int reduction) {
  try {
    return get(view, reduction);
  } catch (const FileError& error) {
    std::error_code absent;
    if (!exists(views_[view].source.image, absent)) throw;
    const std::lock_guard lock(mutex_);
    const bool isNew = damaged_.insert(view).second;
    if (static_cast<double>(damaged_.size()) >= fatalShare_ * static_cast<double>(views_.size())) throw;
    if (isNew) failures_.emplace_back(error.what());
    return nullptr;
  }
}

std::vector<std::string> PhotoCache::takeFailures() {
  const std::lock_guard lock(mutex_);
  return std::exchange(failures_, {});
}

size_t PhotoCache::bytes() const {
  const std::lock_guard lock(mutex_);
  return bytes_;
}

}  // namespace terrazzo
