// The reference texture sampler.
#pragma once

#include "terrazzo/render/prepared/mip_chain.h"

namespace terrazzo::reference {

// Filters the stored values trilinearly, from 0 to 1. `uvX` and `uvY` are the screen-space derivatives of `uv`.
Vec4d sampleTexture(const Texture& texture, const MipChain& chain, const Vec2d& uv, const Vec2d& uvX, const Vec2d& uvY);

}  // namespace terrazzo::reference
