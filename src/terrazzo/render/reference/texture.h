// The reference texture sampler.
#pragma once

#include "terrazzo/render/prepared/mip_chain.h"

namespace terrazzo::reference {

// Filters trilinearly, from 0 to 1. With `decodesSrgb`, each texel's colour is first made linear. `uvX` and `uvY` are
// the screen-space derivatives of `uv`.
Vec4d sampleTexture(const Texture& texture, const MipChain& chain, bool decodesSrgb, const Vec2d& uv, const Vec2d& uvX,
                    const Vec2d& uvY);

}  // namespace terrazzo::reference
