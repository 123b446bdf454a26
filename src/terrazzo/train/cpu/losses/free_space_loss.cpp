#include "terrazzo/train/cpu/losses/free_space_loss.h"

namespace terrazzo::train {
namespace {

constexpr float kFreeSpaceWeight = 40;
constexpr float kFogDepth = 0.95F;
constexpr size_t kFogPart = 4;  // one pixel in so many

}  // namespace

Floaters freeSpaceLoss(const Frame& frame, const FloatImage& clearTo, cpu::FrameGradient& gradient) {
  const float scale = kFreeSpaceWeight / static_cast<float>(clearTo.values.size());
  gradient = {{clearTo.width, clearTo.height, 4}, {clearTo.width, clearTo.height, 1}};
  size_t clear = 0;
  size_t blocked = 0;
  size_t fogged = 0;
  for (size_t i = 0; i < clearTo.values.size(); ++i) {
    clear += clearTo.values[i] > 0 ? 1 : 0;
    if (frame.floatColor.values[4 * i + 3] < 0.5F || frame.depth.values[i] >= clearTo.values[i]) continue;
    gradient.depth.values[i] = -scale / clearTo.values[i];
    ++blocked;
    fogged += frame.depth.values[i] < kFogDepth * clearTo.values[i] ? 1 : 0;
  }
  return blocked == 0 ? Floaters::None : fogged * kFogPart > clear ? Floaters::Fog : Floaters::Slight;
}

}  // namespace terrazzo::train
