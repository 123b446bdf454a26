// The backward pass of sampling an SH texture. It accumulates the logged taps into gradients for one run of texels.
#include "terrazzo/render/cpu/backward/sh_texture_renderer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/backward/sh_texture_backward_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

void sumTexelGradients(std::span<const LoggedTap> taps, std::span<const TapLog> logs, TexelGradients& gradients) {
  constexpr size_t kTapsAhead = 16;
  const auto fragmentOf = [&](const LoggedTap& tap) {
    return logs[tap.fragment >> kFragmentBits].fragments.begin() + (tap.fragment & ((1U << kFragmentBits) - 1));
  };
  gradients.coverage.fill(0);
  for (const LoggedTap& tap : taps) gradients.coverage[tap.texel % kTexelsPerRun] += tap.weight;
  gradients.reached.resize(kTexelsPerRun + 1);
  size_t count = 0;
  for (uint32_t texel = 0; texel < kTexelsPerRun; ++texel) {
    gradients.reached[count] = texel;
    count += gradients.coverage[texel] > 0 ? 1 : 0;
  }
  gradients.reached.resize(count);
  for (const uint32_t texel : gradients.reached) store(Floats3(0.0F), gradients.valueGradients[texel]);
  for (size_t i = 0; i < taps.size(); ++i) {
    __builtin_prefetch(fragmentOf(taps[std::min(i + kTapsAhead, taps.size() - 1)]));
    const LoggedFragment& fragment = *fragmentOf(taps[i]);
    const auto& [red, green, blue] = fragment.colorGradient;
    Vec3Lanes& sums = gradients.valueGradients[taps[i].texel % kTexelsPerRun];
    store(sums + Floats3(Vec3(red, green, blue)) * (loadHalves(fragment.basis) * taps[i].weight), sums);
  }
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(sumTexelGradients);

void sumTexelGradients(std::span<const LoggedTap> taps, std::span<const TapLog> logs, TexelGradients& gradients) {
  HWY_DYNAMIC_DISPATCH(sumTexelGradients)(taps, logs, gradients);
}

}  // namespace terrazzo::cpu
#endif
