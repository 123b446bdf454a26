#include <cmath>

#include "terrazzo/train/cpu/anchors/adam_step.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/train/cpu/anchors/adam_step_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/train/cpu/adam-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::train::anchor::HWY_NAMESPACE {

using namespace splat::HWY_NAMESPACE;

void adamStep(std::span<const float> gradient, const BoundedRates& bounded, float* moments, std::span<float> values,
              float rateScale) {
  float* const squares = moments + values.size();
  float& meanWeight = squares[values.size()];
  float& squareWeight = squares[values.size() + 1];
  meanWeight += (1 - meanWeight) * kMeanRate;
  squareWeight += (1 - squareWeight) * kSquareRate;
  float boostShare = 1 - squareWeight;
  for (int i = 0; i < 3; ++i) boostShare *= boostShare;
  const float correction = rateScale * (1 + bounded.boost * boostShare) * std::sqrt(squareWeight) / meanWeight;
  for (size_t i = 0; i < values.size(); i += kLanes) {
    const Floats slope = loadUnaligned(&gradient[i]);
    const Floats mean = mix(loadUnaligned(moments + i), slope, kMeanRate);
    const Floats square = mix(loadUnaligned(squares + i), slope * slope, kSquareRate);
    storeUnaligned(mean, moments + i);
    storeUnaligned(square, squares + i);
    const Floats step = mean * roughInverseSqrt(square + kTiny) * (loadUnaligned(&bounded.rates[i]) * correction);
    storeUnaligned(
        clamp(loadUnaligned(&values[i]) - step, loadUnaligned(&bounded.lowest[i]), loadUnaligned(&bounded.highest[i])),
        &values[i]);
  }
}

}  // namespace terrazzo::train::anchor::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::train::anchor {

HWY_EXPORT(adamStep);

void adamStep(std::span<const float> gradient, const BoundedRates& bounded, float* moments, std::span<float> values,
              float rateScale) {
  HWY_DYNAMIC_DISPATCH(adamStep)(gradient, bounded, moments, values, rateScale);
}

}  // namespace terrazzo::train::anchor
#endif
