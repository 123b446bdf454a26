#include "terrazzo/render/prepared/mip_chain.h"

#include <algorithm>
#include <cassert>
#include <cstring>

#include "terrazzo/core/color.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

// Converts bytes to linear values and back, by lookup tables.
class TexelCodec {
 public:
  explicit TexelCodec(bool srgb) {
    for (int i = 0; i < 256; ++i) decoded_[i] = srgb ? linearFromByte(i) : static_cast<float>(i / 255.0);
    for (int i = 0; i <= kSteps; ++i) {
      const double linear = static_cast<double>(i) / kSteps;
      encoded_[i] = byteFromUnit(srgb ? srgbFromLinear(linear) : linear);
    }
  }

  Vec4 decode(uint32_t texel) const {
    return {decoded_[texel & 255], decoded_[texel >> 8 & 255], decoded_[texel >> 16 & 255], (texel >> 24) / 255.0F};
  }

  uint32_t encode(const Vec4& linear) const {
    const glm::uvec3 step(Vec3(linear) * static_cast<float>(kSteps) + 0.5F);
    return encoded_[step.r] | encoded_[step.g] << 8 | encoded_[step.b] << 16 | uint32_t{byteFromUnit(linear.a)} << 24;
  }

 private:
  static constexpr int kSteps = 1 << 14;  // the darkest sRGB step spans five of these
  std::array<float, 256> decoded_{};
  std::array<uint8_t, kSteps + 1> encoded_{};
};

// A box filter from a row of `from` texels to a row of `to`: the source texels under texel `index`, and their weights.
struct Footprint {
  int first = 0;
  int count = 0;
  std::array<float, 4> shares{};

  Footprint(int index, int from, int to) : first(index * from / to) {
    for (int texel = first; texel * to < (index + 1) * from; ++texel) {
      const int overlap = std::min((texel + 1) * to, (index + 1) * from) - std::max(texel * to, index * from);
      shares[count++] = static_cast<float>(overlap) / static_cast<float>(from);
    }
  }
};

void reduceLevel(MipChain& chain, int level, const TexelCodec& codec) {
  const uint32_t* from = &chain.texels[chain.offsets[level - 1]];
  uint32_t* to = &chain.texels[chain.offsets[level]];
  std::vector<Footprint> columns;
  columns.reserve(chain.widths[level]);
  for (int x = 0; x < chain.widths[level]; ++x) columns.emplace_back(x, chain.widths[level - 1], chain.widths[level]);
  parallelTasks(chain.heights[level], [&](size_t y, int) {
    const Footprint rows(static_cast<int>(y), chain.heights[level - 1], chain.heights[level]);
    for (size_t x = 0; x < columns.size(); ++x) {
      Vec4 sum(0);
      for (int j = 0; j < rows.count; ++j) {
        const uint32_t* row = from + (rows.first + j) * chain.widths[level - 1] + columns[x].first;
        for (int i = 0; i < columns[x].count; ++i) sum += rows.shares[j] * columns[x].shares[i] * codec.decode(row[i]);
      }
      to[y * columns.size() + x] = codec.encode(sum);
    }
  });
}

MipChain buildChain(const ByteImage& image, const TexelCodec& codec, bool mipmapped) {
  MipChain chain;
  int32_t total = 0;
  const int side = mipmapped ? std::max(image.width, image.height) : 1;
  for (int level = 0; side >> level > 0; ++level, ++chain.levels) {
    chain.widths[level] = std::max(1, image.width >> level);
    chain.heights[level] = std::max(1, image.height >> level);
    chain.offsets[level] = total;
    total += chain.widths[level] * chain.heights[level];
  }
  chain.texels.resize(total);
  std::memcpy(chain.texels.data(), image.values.data(), image.values.size());
  for (int level = 1; level < chain.levels; ++level) reduceLevel(chain, level, codec);
  return chain;
}

std::shared_ptr<const MipChain> chainOf(const Material& material, const Texture& texture, DerivedCache& cache) {
  if (!texture) return nullptr;
  const bool srgb = isSrgbSlot(material, texture);
  return cache.get<MipChain>(
      texture.image, [&] { return mipChainOf(texture, srgb); }, mipVariant(texture, srgb));
}

}  // namespace

MipChain mipChainOf(const Texture& texture, bool srgb) {
  assert(texture.image != nullptr);
  static const TexelCodec kSrgb(true);
  static const TexelCodec kLinear(false);
  return buildChain(*texture.image, srgb ? kSrgb : kLinear, texture.mipmapped);
}

MaterialMips::MaterialMips(const Material& material, DerivedCache& cache)
    : baseColor(chainOf(material, material.baseColorTexture, cache)),
      metallicRoughness(chainOf(material, material.metallicRoughnessTexture, cache)),
      normal(chainOf(material, material.normalTexture, cache)),
      occlusion(chainOf(material, material.occlusionTexture, cache)),
      emissive(chainOf(material, material.emissiveTexture, cache)) {}

}  // namespace terrazzo
