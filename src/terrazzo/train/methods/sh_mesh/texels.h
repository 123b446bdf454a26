// An SH texture while it is learned.
#pragma once

#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/render/draw_list.h"

namespace terrazzo::train {

struct LearnedTexels {
  LearnedTexels() = default;
  LearnedTexels(std::shared_ptr<const TexelLayout> layout, int degree, const Pager& pager);

  ShTexture texture;

  // The optimizer's whole state: how many pixels a texel has had in its recent views. 0 until it has had one.
  SharedArray<float> coverage;
};

// The state of an SH mesh's learner.
struct TexturedMesh {
  LearnedTexels texels;
  Instance instance;  // a mesh in the world, whose texture shares the memory of those texels
};

// At a learning rate of 1, a texel takes away the whole error of its pixels.
using TexelRate = float;

// Gives `to`, which is blank and has other grids on the same mesh, what `from` has learned.
void carryTexelsOver(const LearnedTexels& from, const LearnedTexels& to);

// Gives those that no pixel has read the mean of their neighbours, outwards from those that were read.
void fillUnseenTexels(const LearnedTexels& texels);

}  // namespace terrazzo::train
