#include "terrazzo/render/reference/texture.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/color.h"

namespace terrazzo::reference {
namespace {

int wrapped(double texel, int size, Wrap wrap) {
  if (wrap == Wrap::Repeat) texel = glm::mod<double>(texel, size);
  if (wrap == Wrap::Mirror) texel = size - 0.5 - std::abs(glm::mod<double>(texel, 2 * size) - (size - 0.5));
  return texel > 0 ? static_cast<int>(std::min<double>(texel, size - 1)) : 0;
}

Vec4d sampleLevel(const Texture& texture, const MipChain& chain, bool decodesSrgb, int level, const Vec2d& place) {
  const int width = chain.widths[level];
  const int height = chain.heights[level];
  const auto texel = [&](const Vec2d& at) {
    const uint32_t rgba = chain.texels[chain.offsets[level] + wrapped(at.y, height, texture.wrapV) * width +
                                       wrapped(at.x, width, texture.wrapU)];
    const Vec4d stored = Vec4d(rgba & 255, rgba >> 8 & 255, rgba >> 16 & 255, rgba >> 24) / 255.0;
    return decodesSrgb ? Vec4d(linearColor(stored)) : stored;
  };
  if (texture.nearest && level == 0) return texel(glm::floor(place * Vec2d(width, height)));
  const Vec2d between = place * Vec2d(width, height) - 0.5;
  const Vec2d corner = glm::floor(between);
  const Vec2d share = between - corner;
  return glm::mix(glm::mix(texel(corner), texel(corner + Vec2d(1, 0)), share.x),
                  glm::mix(texel(corner + Vec2d(0, 1)), texel(corner + Vec2d(1, 1)), share.x), share.y);
}

}  // namespace

Vec4d sampleTexture(const Texture& texture, const MipChain& chain, bool decodesSrgb, const Vec2d& uv, const Vec2d& uvX,
                    const Vec2d& uvY) {
  const glm::dmat3x2 imageFromUv(texture.imageFromUv);
  const Vec2d size(chain.widths[0], chain.heights[0]);
  const double texelsPerPixel =
      std::max(glm::length(imageFromUv * Vec3d(uvX, 0) * size), glm::length(imageFromUv * Vec3d(uvY, 0) * size));
  const double level = texelsPerPixel > 1 ? std::min<double>(std::log2(texelsPerPixel), chain.levels - 1) : 0;
  const int finer = static_cast<int>(level);
  const Vec2d place = imageFromUv * Vec3d(uv, 1);
  return glm::mix(sampleLevel(texture, chain, decodesSrgb, finer, place),
                  sampleLevel(texture, chain, decodesSrgb, std::min(finer + 1, chain.levels - 1), place),
                  level - finer);
}

}  // namespace terrazzo::reference
