// Declares texture sampling for sixteen pixels: trilinear filtering as reference/texture.cpp defines it, and SH
// textures.
#if defined(TERRAZZO_TEXTURE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_TEXTURE_INL_H
#undef TERRAZZO_TEXTURE_INL_H
#else
#define TERRAZZO_TEXTURE_INL_H
#endif

#include "terrazzo/render/cpu/blend/draw_bin.h"
#include "terrazzo/render/cpu/simd/maths-inl.h"
#include "terrazzo/render/prepared/mip_chain.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

struct Texels {
  Floats3 color;
  Floats alpha;
};

// Texture coordinates, and their screen-space derivatives.
struct TexturePoint {
  Floats2 uv;
  Floats2 across;
  Floats2 down;
};

// Returns values from 0 to 1. Only `lanes` get a valid result. The other lanes may hold anything, even as input.
// With `decodesSrgb`, each texel's colour is made linear before it is filtered.
Texels sampleTexture(const Texture& texture, const MipChain& chain, bool decodesSrgb, const TexturePoint& point,
                     uint32_t lanes);

// Samples a mesh's SH texture, as model/sh_texture/texel_taps.cpp defines it. The result is not clamped. `sight` is the
// view direction, of any length.
Floats3 sampleShTexture(const Bin& bin, const ShTexture& texture, const Fragments& fragments, SampleMask visible,
                        const TexturePoint& point, const Floats3& sight);

// Prefetches the SH textures of a bin's small faces, which end before their blocks could prefetch for each other.
void prefetchShTextures(std::span<const BinTriangle> triangles);

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
