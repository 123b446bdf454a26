// The output of a renderer: the images of one frame, with its timings and culling statistics.
#pragma once

#include "terrazzo/core/image.h"

namespace terrazzo {

// Selects the images to render. Frame describes each.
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
  double shadows = 0;    // shadow maps, light probes, occlusion volumes and the picture behind glass
  double occluders = 0;  // the depth pass for occlusion culling
};

// Counts groups of sixteen primitives by the result of culling. Those neither outside nor hidden were kept.
struct GroupCounts {
  size_t all = 0;
  size_t outside = 0;  // outside the view frustum
  size_t hidden = 0;   // occluded

  void operator+=(const GroupCounts& other) {
    *this = {all + other.all, outside + other.outside, hidden + other.hidden};
  }
};

// Counts what each culling test removed. A back end that culls nothing leaves them at zero.
struct CullCounts {
  GroupCounts groups;
  GroupCounts clusters;         // the triangle groups of the depth pass; one not worth drawing counts as outside
  size_t hiddenPrimitives = 0;  // occluded primitives within the groups that were kept
  size_t decodedAnchors = 0;
  size_t blendedPairs = 0;  // (splat, block) pairs left to blend; a block is 4 x 4 pixels, or 16 x 16 on a GPU
};

// Layers that were not asked for are empty.
struct Frame {
  ByteImage color;        // RGBA: sRGB-encoded colour over the background, and alpha = 1 - transmittance
  FloatImage floatColor;  // the same, not rounded and not clamped
  FloatImage depth;       // camera z in scene units: the fragments' weighted mean, or 0 where there is none
  FloatImage normal;      // XYZ in the world: the fragments' weighted mean at unit length, or 0
  IdImage id;             // the id of the instance at which transmittance falls to one half, or 0
  StageTimes times;
  // Two channels say how much a pixel's fragments disagree: the weighted variance of their depths, and the length of
  // their mean normal.
  FloatImage spread;
  FloatImage medianDepth;  // the depth of the fragment that gives the id, or 0
  CullCounts counts;
};

}  // namespace terrazzo
