// The photographs that are kept in the GPU's memory, as bytes.
#pragma once

#include <map>

#include "terrazzo/io/photo.h"
#include "terrazzo/render/gpu/gpu.h"
#include "terrazzo/train/run/schedule.h"

namespace terrazzo::train {

struct ResidentPhoto {
  gpu::Memory memory;
  gpu::Address color = 0;
  gpu::Address mask = 0;  // null if the photograph has none, as `depth` may be
  gpu::Address depth = 0;
};

// Like PhotoCache, it keeps the first photographs that fit and one reduction at a time. It sends the others each time.
class ResidentPhotos {
 public:
  static constexpr size_t kPartOfMemory = 4;  // they take at most one part in this many of the device's

  explicit ResidentPhotos(gpu::Gpu& gpu) : gpu_(gpu) {}

  // `photo` must be that of the stage's view and reduction.
  ResidentPhoto get(const Photo& photo, const Stage& stage, bool withDepth);

  void clear();

 private:
  gpu::Gpu& gpu_;
  std::map<size_t, ResidentPhoto> kept_;  // by view
  int reduction_ = 0;
  size_t bytes_ = 0;
};

}  // namespace terrazzo::train
