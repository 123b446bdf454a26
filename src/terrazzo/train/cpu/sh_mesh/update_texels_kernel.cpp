// The picture is linear in the texels, so the step that would correct a texel's pixels is known: its gradient divided
// by its coverage, as in Andersen and Kak's "Simultaneous Algebraic Reconstruction Technique". That needs one number
// per texel, where Adam would need two per coefficient, and it changes no more than the views ask for.
#include <numbers>

#include "terrazzo/train/cpu/sh_mesh/update_texels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/train/cpu/sh_mesh/update_texels_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::train::HWY_NAMESPACE {
namespace {

using namespace cpu;
using namespace cpu::HWY_NAMESPACE;

// The bands share a step equally. The squares of a band's basis add up to (2 band + 1) / 4 pi in any direction.
FloatLanes ratesUpTo(int degree) {
  FloatLanes rates{};
  for (int band = 0; band <= degree; ++band) {
    std::fill_n(&rates[band * band], 2 * band + 1,
                4 * std::numbers::pi_v<float> / static_cast<float>((degree + 1) * (2 * band + 1)));
  }
  return rates;
}

template <int kDegree>
void updateRun(const TexelGradients& gradients, float rate, const LearnedTexels& texels) {
  constexpr size_t kCount = shCoefficientCount(kDegree);
  const Floats firstRates = ratesUpTo(0);
  const Floats laterRates = ratesUpTo(kDegree) * Floats(rate);
  for (const uint32_t index : gradients.reached) {
    const size_t texel = gradients.firstTexel + index;
    const float now = gradients.coverage[index];
    float& usual = texels.coverage[texel];
    // A distant view has few pixels on the texel, so it takes a smaller step.
    const Floats rates = (usual == 0 ? firstRates : laterRates) * (1 / std::max(now, usual));
    usual = usual == 0 ? now : now + kCoverageKept * (usual - now);
    for (size_t channel = 0; channel < 3; ++channel) {
      uint16_t* stored = &texels.texture.halves[(3 * texel + channel) * kCount];
      ShortLanes own{};  // a whole vector would reach into texels that another thread has
      std::memcpy(own.data(), stored, kCount * sizeof(uint16_t));
      storeHalves(clamp(loadHalves(own) - rates * gradients.valueGradients[index][channel], -kLargestTexelValue,
                        kLargestTexelValue),
                  own);
      std::memcpy(stored, own.data(), kCount * sizeof(uint16_t));
    }
  }
}

}  // namespace

void updateTexels(const TexelGradients& gradients, float rate, const LearnedTexels& texels) {
  constexpr std::array kByDegree{updateRun<0>, updateRun<1>, updateRun<2>, updateRun<3>};
  kByDegree.at(texels.texture.degree)(gradients, rate, texels);
}

}  // namespace terrazzo::train::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::train {

HWY_EXPORT(updateTexels);

void updateTexels(const cpu::TexelGradients& gradients, float rate, const LearnedTexels& texels) {
  HWY_DYNAMIC_DISPATCH(updateTexels)(gradients, rate, texels);
}

}  // namespace terrazzo::train
#endif
