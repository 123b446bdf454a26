// The push constants of the kernels of a TensorFrame. This file is both C++ and GLSL.
#ifndef TERRAZZO_TRAIN_GPU_TENSORS_LAYOUT_H
#define TERRAZZO_TRAIN_GPU_TENSORS_LAYOUT_H

#include "terrazzo/render/gpu/layout/calls.h"

TERRAZZO_BEGIN_LAYOUT

// A workgroup's share of a CameraGradient: four columns of its affine map, with `eye` in the last floats of three.
const uint kCameraColumns = 4;

struct TensorCall {
  Floats values;
  Floats gradients;
  Uints slots;  // of each splat, or kNone
  Ints sums;
  Vec4s cameraSums;
  // These five are where each Tensor starts in both blocks. The positions come first.
  uint scales;
  uint rotations;
  uint opacities;
  uint colors;  // of this pass
  uint screen;
  uint count;
  uint draw;
  uint pyramid;
  float sumScale;
  uint unused;
};

TERRAZZO_END_LAYOUT

#endif
