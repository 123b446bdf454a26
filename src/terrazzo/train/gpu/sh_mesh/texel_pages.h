// The texels in training on the GPU. If they do not all fit, it keeps the pages that the latest views have read, as in
// "Mesh-Learner: Texturing Mesh with Spherical Harmonics". What is learned does not depend on how many pages fit.
#pragma once

#include "terrazzo/render/gpu/gpu.h"
#include "terrazzo/train/methods/sh_mesh/texels.h"

namespace terrazzo::train {

// Each function throws DeviceError.
class TexelPages {
 public:
  // It shares the memory of `texels`, and takes at most `roomBytes` of the device's, with the buffers of the backward
  // pass.
  TexelPages(LearnedTexels texels, size_t roomBytes, gpu::Gpu& gpu);

  bool isPaged() const { return pageOfSlot_.size() < slotOfPage_.size(); }

  // Loads the pages that are missing, in place of those that were wanted longest ago.
  void load(std::span<const uint32_t> pages);

  // Copies all pages on the device back to the host.
  void writeBack();

  // These have a place for each texel of each slot.
  gpu::Memory halves;
  gpu::Memory coverage;
  size_t texelCapacity() const;

  // If it is paged, these are as in ShTextureData.
  gpu::Memory pageSlots;
  gpu::Memory pagesRead;

 private:
  struct Move {
    uint32_t page;
    uint32_t slot;
  };
  enum class Direction { ToDevice, ToHost };

  void move(std::span<const Move> moves, Direction direction);

  LearnedTexels texels_;
  gpu::Gpu& gpu_;
  std::vector<uint32_t> slotOfPage_;  // either may hold kNone
  std::vector<uint32_t> pageOfSlot_;
  std::vector<size_t> lastWanted_;  // by slot
  size_t loads_ = 0;
};

}  // namespace terrazzo::train
