// Packs an RGB colour into the bits of two floats: 21 bits each for red and green, and the other 22 for blue.
#if defined(TERRAZZO_PACKED_COLOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_PACKED_COLOR_INL_H
#undef TERRAZZO_PACKED_COLOR_INL_H
#else
#define TERRAZZO_PACKED_COLOR_INL_H
#endif

#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

inline constexpr int kSpareColorBits = 11;
inline constexpr int32_t kSpareColorMask = (1 << kSpareColorBits) - 1;

TERRAZZO_LANEWISE void packColor(const Floats3& color, Floats& first, Floats& second) {
  constexpr int32_t kHalfStep = 1 << (kSpareColorBits - 1);
  const Ints blue = shiftRight<kSpareColorBits - 1>(bitsOf(color.z) + kHalfStep / 2);
  first = fromBits(((bitsOf(color.x) + kHalfStep) & ~kSpareColorMask) | shiftRight<kSpareColorBits>(blue));
  second = fromBits(((bitsOf(color.y) + kHalfStep) & ~kSpareColorMask) | (blue & kSpareColorMask));
}

TERRAZZO_LANEWISE Floats3 unpackColor(const Floats& first, const Floats& second) {
  const Ints blue = shiftLeft<kSpareColorBits>(bitsOf(first) & kSpareColorMask) | (bitsOf(second) & kSpareColorMask);
  return {fromBits(bitsOf(first) & ~kSpareColorMask), fromBits(bitsOf(second) & ~kSpareColorMask),
          fromBits(shiftLeft<kSpareColorBits - 1>(blue))};
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
