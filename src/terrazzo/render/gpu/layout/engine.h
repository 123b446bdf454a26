// The push constants of the kernels that read and write an engine's images.
#ifndef TERRAZZO_GPU_ENGINE_H
#define TERRAZZO_GPU_ENGINE_H

#include "terrazzo/render/gpu/layout/types.h"

TERRAZZO_BEGIN_LAYOUT

// How the texels of an image lie in a buffer. The first three are sRGB-encoded, and the floats are linear light.
const uint kTexelsRgba8 = 0;
const uint kTexelsBgra8 = 1;
const uint kTexelsRgb10A2 = 2;
const uint kTexelsRgba16Float = 3;
const uint kTexelsRg11B10Float = 4;
const uint kTexelsDepth16 = 5;
const uint kTexelsDepth24 = 6;  // the top byte of each word is undefined
const uint kTexelsDepthFloat = 7;

// As EngineTarget::DepthKind.
const uint kLinearDepth = 0;
const uint kStandardDepth = 1;
const uint kReversedDepth = 2;

struct EngineCall {
  Uints texels;  // a copy of the engine's image
  Vec4s color;   // this and `depth` are Terrazzo's, with the top row first
  Floats depth;
  uvec2 size;
  uint isBottomUp;
  uint format;
  uint depthKind;
  float inverseNear;
  float inverseFar;
  uint unused;
};

TERRAZZO_END_LAYOUT

#endif
