// Records the taps (weighted texel reads) of an opaque mesh's SH texture in one bin, for the backward pass.
#pragma once

#include "terrazzo/render/cpu/pool.h"
#include "terrazzo/render/prepared/lanes.h"

namespace terrazzo::cpu {

// One face in one pixel.
struct LoggedFragment {
  ShortLanes basis;  // the SH basis of the view direction, as half floats
  float share;       // the fraction of the pixel that it covers
  uint32_t pixel;    // the pixel's index in the frame's layers
  uint32_t face;
  float distance;                      // from the camera
  std::array<float, 3> colorGradient;  // the gradient with respect to the pixel's colour; the backward pass sets it
};

struct LoggedTap {
  uint32_t texel;
  uint32_t fragment;
  float weight;  // the texel's weight in the pixel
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
