// What the SH texture of an opaque mesh was asked in one bin, kept for the backward pass.
#pragma once

#include "terrazzo/render/cpu/simd/pool.h"
#include "terrazzo/render/prepared/lanes.h"

namespace terrazzo::cpu {

// One face in one pixel.
struct LoggedFragment {
  ShortLanes basis;  // half floats
  float share;       // of the pixel
  uint32_t pixel;    // its place in the frame's layers
  uint32_t face;
  float distance;                // from the camera
  std::array<float, 3> byColor;  // the gradient over the pixel, once the backward pass has begun
};

struct LoggedTap {
  uint32_t texel;
  uint32_t fragment;
  float weight;  // in the pixel
};

struct TapLog {
  Pool<LoggedFragment> fragments;
  Pool<LoggedTap> taps;

  void clear() {
    fragments.clear();
    taps.clear();
  }
};

}  // namespace terrazzo::cpu
