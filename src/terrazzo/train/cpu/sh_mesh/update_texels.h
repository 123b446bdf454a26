// The optimizer's step on the texels of an SH texture.
#pragma once

#include "terrazzo/render/cpu/backward/sh_texture_renderer.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/train/methods/sh_mesh/texels.h"

namespace terrazzo::train {

// Updates the texels that a frame has read. At a `rate` of 1, each texel cancels the whole error of its pixels.
void updateTexels(const cpu::TexelGradients& gradients, float rate, const LearnedTexels& texels);

}  // namespace terrazzo::train
