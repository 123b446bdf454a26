#pragma once

#include "terrazzo/core/image.h"

namespace terrazzo {

// Which images a frame is to have.
struct Layers {
  bool color = true;
  bool floatColor = false;
  bool depth = false;
  bool normal = false;
  bool id = false;
  bool spread = false;
  bool medianDepth = false;
};

// Milliseconds that each stage of a frame took. A back end without stages leaves them at zero.
struct StageTimes {
  double cull = 0;
  double project = 0;
  double bin = 0;
  double blend = 0;
  double shadows = 0;    // all the passes that drew shadow maps
  double occluders = 0;  // the depth pass
};

// What became of groups of sixteen primitives. The rest were kept.
struct GroupCounts {
  size_t all = 0;
  size_t outside = 0;  // of the view
  size_t hidden = 0;

  void operator+=(const GroupCounts& other) {
    *this = {all + other.all, outside + other.outside, hidden + other.hidden};
  }
};

// What each test removed. A back end that culls nothing leaves them at zero.
struct CullCounts {
  GroupCounts groups;
  GroupCounts clusters;         // of what may hide things. One that is not worth drawing counts as outside.
  size_t hiddenPrimitives = 0;  // of the groups that were kept
  size_t decodedAnchors = 0;
  size_t blendedPairs = 0;  // of a splat and 4 x 4 pixels, or 16 x 16 on a GPU: the work that all tests have left
};

// Layers that were not asked for are empty.
struct Frame {
  ByteImage color;        // RGBA: sRGB-encoded colour over the background, and alpha = 1 - transmittance
  FloatImage floatColor;  // the same, not rounded and not clamped
  FloatImage depth;       // camera z in scene units: the fragments' weighted mean, or 0 where there is none
  FloatImage normal;      // XYZ in the world: the fragments' weighted mean at unit length, or 0
  IdImage id;             // of the instance at which half of the pixel's light is stopped, or 0
  StageTimes times;
  // How a pixel's fragments disagree: the weighted variance of their depths, and the length of their mean normal.
  FloatImage spread;
  FloatImage medianDepth;  // of the fragment that gives the id, or 0
  CullCounts counts;
};

}  // namespace terrazzo
