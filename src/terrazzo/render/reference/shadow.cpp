#include "terrazzo/render/reference/shadow.h"

#include <algorithm>

namespace terrazzo::reference {
namespace {

// Bilinear sums over four texels.
struct Sums {
  double alpha = 0;
  double reached = 0;
  double blocking = 0;  // the alpha of those in front of the point
};

Sums sumsAt(const ShadowMap& map, const std::vector<uint32_t>& texels, const Vec3d& place) {
  Sums sums;
  if (texels.empty() || !(place.x >= 0 && place.y >= 0 && place.x < map.width - 1 && place.y < map.height - 1))
    return sums;
  for (const int row : {static_cast<int>(place.y), static_cast<int>(place.y) + 1}) {
    for (const int column : {static_cast<int>(place.x), static_cast<int>(place.x) + 1}) {
      const double weight = (1 - std::abs(place.x - column)) * (1 - std::abs(place.y - row)) / 255;
      const uint32_t texel = texels[row * map.width + column];
      sums.alpha += weight * (texel & 255);
      sums.reached += weight * (texel >> 8 & 255);
      if (place.z > texel >> 16) sums.blocking += weight * (texel & 255);
    }
  }
  return sums;
}

}  // namespace

double litShare(const Lights::Directional& light, const Receiver& receiver) {
  if (light.shadow == nullptr) return 1;
  const ShadowMap& map = *light.shadow;
  const Vec3d place =
      transformPoint(map.mapFromCamera, receiver.point + receiver.normal * (ShadowMap::kNormalOffset * map.texelSize));
  const Sums solid = sumsAt(map, map.solid, place);
  const double lostInSplats =
      receiver.underSplats ? (solid.alpha - solid.reached) / std::max<double>(solid.alpha, ShadowMap::kLeastAlpha) : 0;
  return (1 - solid.blocking) * (1 - sumsAt(map, map.glass, place).blocking) * (1 - lostInSplats);
}

double shadowDimming(const Lights& lights, const Receiver& receiver) {
  double left = 1;
  for (const Lights::Directional& light : lights.directional) {
    if (light.shadow != nullptr) left *= 1 - light.shadow->strength * (1 - litShare(light, receiver));
  }
  return left;
}

}  // namespace terrazzo::reference
