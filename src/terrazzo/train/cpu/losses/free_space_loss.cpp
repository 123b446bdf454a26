#include "terrazzo/train/cpu/losses/free_space_loss.h"

namespace terrazzo::train {

Floaters freeSpaceLoss(const Frame& frame, const FloatImage& freeDepth, cpu::FrameGradient& gradient) {
  const float scale = kFreeSpaceWeight / static_cast<float>(freeDepth.values.size());
  gradient = {{freeDepth.width, freeDepth.height, 4}, {freeDepth.width, freeDepth.height, 1}};
  gradient.isSparseDepth = true;
  size_t clear = 0;
  size_t blocked = 0;
  size_t fogged = 0;
  for (size_t i = 0; i < freeDepth.values.size(); ++i) {
    clear += freeDepth.values[i] > 0 ? 1 : 0;
    if (frame.floatColor.values[4 * i + 3] < 0.5F || frame.depth.values[i] >= freeDepth.values[i]) continue;
    gradient.depth.values[i] = -scale / freeDepth.values[i];
    ++blocked;
    fogged += frame.depth.values[i] < kFogDepth * freeDepth.values[i] ? 1 : 0;
  }
  return blocked == 0 ? Floaters::None : fogged * kFogPart > clear ? Floaters::Fog : Floaters::Slight;
}

}  // namespace terrazzo::train
