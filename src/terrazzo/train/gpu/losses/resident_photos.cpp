#include "terrazzo/train/gpu/losses/resident_photos.h"

#include <utility>

namespace terrazzo::train {

ResidentPhoto ResidentPhotos::get(const Photo& photo, const Stage& stage, bool withDepth) {
  if (std::exchange(reduction_, stage.reduction) != stage.reduction) clear();
  if (const auto found = kept_.find(stage.view); found != kept_.end()) {
    if (!withDepth || found->second.depth != 0) return found->second;
    bytes_ -= found->second.memory.size;
    kept_.erase(found);
  }
  ResidentPhoto resident;
  gpu::Arrays arrays;
  arrays.add(photo.color.values, resident.color);
  arrays.add(photo.mask.values, resident.mask);
  if (withDepth) arrays.add(photo.depth.values, resident.depth);
  resident.memory = gpu_.upload(arrays, "a photograph");
  if (bytes_ + resident.memory.size <= gpu_.memory().limitBytes() / kPartOfMemory) {
    bytes_ += resident.memory.size;
    kept_[stage.view] = resident;
  }
  return resident;
}

void ResidentPhotos::clear() {
  kept_.clear();
  bytes_ = 0;
}

}  // namespace terrazzo::train
