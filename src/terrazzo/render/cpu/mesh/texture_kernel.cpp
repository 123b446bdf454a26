// Trilinear texture filtering, sixteen pixels at a time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/mesh/texture_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/mesh/texture-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

TERRAZZO_LANEWISE Floats2 turned(const glm::mat3x2& matrix, const Floats2& a) {
  return {matrix[0].x * a.x + matrix[1].x * a.y, matrix[0].y * a.x + matrix[1].y * a.y};
}

// Wraps a coordinate into the range 0 to 1. NaN gives 0.
TERRAZZO_LANEWISE Floats folded(Floats place, Wrap wrap) {
  if (wrap == Wrap::Repeat) place = place - floor(place);
  if (wrap == Wrap::Mirror) place = abs(place - 2.0F * floor(place * 0.5F + 0.5F));
  return onlyWhere(place > 0.0F, min(place, 1.0F));
}

// The two texels along one axis that a coordinate lies between.
struct Neighbours {
  Floats first;
  Floats second;
  Floats share;  // the weight of the second
};

TERRAZZO_LANEWISE Neighbours neighboursOf(const Floats& place, const Floats& size, Wrap wrap, const Mask& nearest) {
  const Floats between = select(nearest, floor(place * size), place * size - 0.5F);
  const Floats first = floor(between);
  const Floats second = first + 1.0F;
  const Floats last = size - 1.0F;
  if (wrap != Wrap::Repeat) return {clamp(first, 0.0F, last), min(second, last), between - first};
  return {select(first < 0.0F, last, min(first, last)), onlyWhere(second < size, second), between - first};
}

// Stored channels keep their place in the word, and are scaled once at the end.
TERRAZZO_LANEWISE Floats3 unitColor(const Floats3& inPlace) {
  return inPlace * Vec3(1.0F / 0xFF, 1.0F / 0xFF00, 1.0F / 0xFF0000);
}

TERRAZZO_LANEWISE void addTexels(const MipChain& chain, bool decodesSrgb, const Ints& index, const Floats& weight,
                                 Texels& sum) {
  const Ints texels = gather(reinterpret_cast<const int32_t*>(chain.texels.data()), index);
  Floats3 color(toFloats(texels & 0xFF), toFloats(texels & 0xFF00), toFloats(texels & 0xFF0000));
  if (decodesSrgb) {
    color = unitColor(color);
    color = {linearFromSrgb(color.x), linearFromSrgb(color.y), linearFromSrgb(color.z)};
  }
  sum.color = sum.color + color * weight;
  sum.alpha = sum.alpha + toFloats(shiftRight<24>(texels) & 0xFF) * weight;
}

TERRAZZO_LANEWISE void addLevel(const Texture& texture, const MipChain& chain, bool decodesSrgb, const Floats2& place,
                                const Ints& level, const Floats& weight, Texels& sum) {
  IntLanes offsets;
  std::memcpy(offsets.data(), chain.offsets.data(), sizeof offsets);
  const Floats scale = fromBits(shiftLeft<23>(127 - level));
  const Floats width = max(floor(scale * static_cast<float>(chain.widths[0])), 1.0F);
  const Floats height = max(floor(scale * static_cast<float>(chain.heights[0])), 1.0F);
  const Mask nearest = level < (texture.nearest ? 1 : 0);
  const Neighbours columns = neighboursOf(place.x, width, texture.wrapU, nearest);
  const Neighbours rows = neighboursOf(place.y, height, texture.wrapV, nearest);
  const Ints offset = lookUp(offsets, level);
  const Ints upper = offset + rounded(rows.first) * rounded(width);
  const Ints lower = offset + rounded(rows.second) * rounded(width);
  const Ints left = rounded(columns.first);
  const Ints right = rounded(columns.second);
  const Floats lowerWeight = weight * rows.share;
  const Floats upperWeight = weight - lowerWeight;
  addTexels(chain, decodesSrgb, upper + left, upperWeight - upperWeight * columns.share, sum);
  addTexels(chain, decodesSrgb, upper + right, upperWeight * columns.share, sum);
  addTexels(chain, decodesSrgb, lower + left, lowerWeight - lowerWeight * columns.share, sum);
  addTexels(chain, decodesSrgb, lower + right, lowerWeight * columns.share, sum);
}

TERRAZZO_LANEWISE Floats squaredTexels(const Texture& texture, const MipChain& chain, const Floats2& step) {
  const Floats2 inImage = turned(texture.imageFromUv, step);
  const Floats x = inImage.x * static_cast<float>(chain.widths[0]);
  const Floats y = inImage.y * static_cast<float>(chain.heights[0]);
  return x * x + y * y;
}

}  // namespace

Texels sampleTexture(const Texture& texture, const MipChain& chain, bool decodesSrgb, const TexturePoint& point,
                     uint32_t lanes) {
  static_assert(MipChain::kMaxLevels == kLanes);
  const Floats2 moved = turned(texture.imageFromUv, point.uv);
  const Floats2 place{folded(moved.x + texture.imageFromUv[2].x, texture.wrapU),
                      folded(moved.y + texture.imageFromUv[2].y, texture.wrapV)};
  const Floats footprint = max(squaredTexels(texture, chain, point.across), squaredTexels(texture, chain, point.down));
  const Floats level = onlyWhere(footprint > 1.0F, clamp(0.5F * log2(footprint), 0.0F, chain.levels - 1.0F));
  const Floats coarserShare = level - floor(level);
  const Ints finer = truncated(level);

  Texels sum{Floats3(0.0F), 0.0F};
  addLevel(texture, chain, decodesSrgb, place, finer, 1.0F - coarserShare, sum);
  if ((laneBits(coarserShare > 0.0F) & lanes) != 0) {
    addLevel(texture, chain, decodesSrgb, place, min(finer + 1, chain.levels - 1), coarserShare, sum);
  }
  return {decodesSrgb ? sum.color : unitColor(sum.color), sum.alpha * (1.0F / 0xFF)};
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
