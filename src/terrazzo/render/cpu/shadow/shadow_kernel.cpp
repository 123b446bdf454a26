// Shadow map lookups with bilinear percentage-closer filtering, sixteen points at a time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/shadow/shadow_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/shadow/shadow-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// Bilinear sums over four texels, from 0 to 255.
struct Sums {
  Floats alpha;
  Floats reached;
  Floats blocking;  // the alpha of those in front of the point
};

// `place` must be inside the map.
TERRAZZO_LANEWISE Sums sumsAt(const std::vector<uint32_t>& texels, int width, const Floats3& place) {
  Sums sums{0.0F, 0.0F, 0.0F};
  if (texels.empty()) return sums;
  const Floats right = place.x - floor(place.x);
  const Floats below = place.y - floor(place.y);
  const Ints first = rounded(floor(place.y)) * width + rounded(floor(place.x));
  for (int row = 0; row < 2; ++row) {
    for (int column = 0; column < 2; ++column) {
      const Ints texel = gather(reinterpret_cast<const int32_t*>(texels.data()) + row * width + column, first);
      const Floats weight = (row == 0 ? 1.0F - below : below) * (column == 0 ? 1.0F - right : right);
      const Floats alpha = weight * toFloats(texel & 0xFF);
      sums.alpha = sums.alpha + alpha;
      sums.reached = sums.reached + weight * toFloats(shiftRight<8>(texel) & 0xFF);
      sums.blocking = sums.blocking + onlyWhere(place.z > toFloats(shiftRight<16>(texel) & 0xFFFF), alpha);
    }
  }
  return sums;
}

}  // namespace

Floats litShare(const ShadowMap& map, const Receivers& receivers) {
  const Floats3 lifted =
      receivers.point + receivers.normal * static_cast<float>(ShadowMap::kNormalOffset * map.texelSize);
  Floats3 place = transformed(Mat3(map.mapFromCamera), lifted) + Vec3(map.mapFromCamera[3]);
  const Mask inside =
      (place.x >= 0.0F) & (place.y >= 0.0F) & (place.x < map.width - 1.0F) & (place.y < map.height - 1.0F);
  if (laneBits(inside) == 0) return 1.0F;
  place = select(inside, place, Floats3(0.0F));  // an empty texel

  constexpr float kUnit = 1.0F / 255;
  const Sums solid = sumsAt(map.solid, map.width, place);
  const Floats lit = (1.0F - solid.blocking * kUnit) * (1.0F - sumsAt(map.glass, map.width, place).blocking * kUnit);
  if (!receivers.underSplats) return lit;
  return lit * (1.0F - (solid.alpha - solid.reached) / max(solid.alpha, ShadowMap::kLeastAlpha / kUnit));
}

Floats shadowDimming(const Lights& lights, const Receivers& receivers) {
  Floats left = 1.0F;
  for (const Lights::Directional& light : lights.directional) {
    if (light.shadow == nullptr) continue;
    left = left * (1.0F - light.shadow->strength * (1.0F - litShare(*light.shadow, receivers)));
  }
  return max(left, 0.0F);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
