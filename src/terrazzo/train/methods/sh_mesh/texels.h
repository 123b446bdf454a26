// The training state of an SH texture.
#pragma once

#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/render/draw_list.h"

namespace terrazzo::train {

struct LearnedTexels {
  LearnedTexels() = default;
  LearnedTexels(std::shared_ptr<const TexelLayout> layout, int degree, const Pager& pager);

  ShTexture texture;

  // This is the optimizer's whole state: a running mean of the pixels that each texel covers in a view. It is 0 until a
  // view has read the texel.
  SharedArray<float> coverage;
};

// The state of an SH mesh's learner.
struct TexturedMesh {
  LearnedTexels texels;
  Instance instance;  // a mesh in the world, whose texture shares the memory of those texels
};

// At a learning rate of 1, a texel cancels the whole error of its pixels.
using TexelRate = float;

// Resamples `from` into `to`, which is blank and has other grids on the same mesh.
void carryTexelsOver(const LearnedTexels& from, const LearnedTexels& to);

// Gives each texel that no pixel has read the mean of its neighbours, working outwards from those that were read.
void fillUnseenTexels(const LearnedTexels& texels);

}  // namespace terrazzo::train
