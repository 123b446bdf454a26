#pragma once

#include "terrazzo/render/prepared/mip_chain.h"

namespace terrazzo::reference {

// Trilinear, on the stored values, 0 to 1. `uvX` and `uvY` are the steps of `uv` from one pixel to the next.
Vec4d sampleTexture(const Texture& texture, const MipChain& chain, const Vec2d& uv, const Vec2d& uvX, const Vec2d& uvY);

}  // namespace terrazzo::reference
