// Builds the mipmaps of textures, down to one texel.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "terrazzo/model/material.h"
#include "terrazzo/render/prepared/derived_cache.h"

namespace terrazzo {

// Each level is the area average of the one before, in linear light.
struct MipChain {
  static constexpr int kMaxLevels = 16;

  int levels = 0;
  std::array<int32_t, kMaxLevels> widths{};  // each half of the one before, rounded down, and at least 1
  std::array<int32_t, kMaxLevels> heights{};
  std::array<int32_t, kMaxLevels> offsets{};  // into texels
  std::vector<uint32_t> texels;               // RGBA, red in the low byte
};

// `texture` must have an image.
MipChain mipChainOf(const Texture& texture, bool srgb);

// Returns the DerivedCache variant of a chain, since one image can have several chains.
inline int mipVariant(const Texture& texture, bool srgb) { return (texture.mipmapped ? 2 : 0) + (srgb ? 1 : 0); }

// Returns whether one of the material's own textures holds sRGB-encoded colour, and not linear data.
inline bool isSrgbSlot(const Material& material, const Texture& slot) {
  return &slot == &material.baseColorTexture || &slot == &material.emissiveTexture;
}

// The chains of a material's textures, null where it has none. Each image is reduced only once.
struct MaterialMips {
  std::shared_ptr<const MipChain> baseColor;
  std::shared_ptr<const MipChain> metallicRoughness;
  std::shared_ptr<const MipChain> normal;
  std::shared_ptr<const MipChain> occlusion;
  std::shared_ptr<const MipChain> emissive;

  MaterialMips() = default;
  MaterialMips(const Material& material, DerivedCache& cache);
};

}  // namespace terrazzo
