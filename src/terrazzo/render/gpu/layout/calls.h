// The push constants of each kernel.
#ifndef TERRAZZO_GPU_CALLS_H
#define TERRAZZO_GPU_CALLS_H

#include "terrazzo/render/gpu/layout/pass.h"

TERRAZZO_BEGIN_LAYOUT

// Selects which of the groups in view a culling dispatch keeps.
const uint kAllGroups = 0;
const uint kLargeGroups = 1;
const uint kSmallGroups = 2;

struct CullCall {
  Uvec2s visible;  // a draw and one of its groups
  CounterPointer counter;
  uint firstDraw;
  uint endDraw;
  uint firstGroup;
  uint groupCount;
  uint takes;
  uint pyramid;  // or kNone
  uint ofOccluders;
  uint isCounted;
};

// One dispatch builds this many levels above the one that it starts from.
const uint kPyramidStep = 4;
const uint kPyramidThreadsPerSide = 1U << kPyramidStep;

struct PyramidCall {
  uint pyramid;
  uint firstLevel;
  uint withOccluders;
  uint withMeshes;
  uint withDepthBuffer;
  uint unused;
};

struct PoseCall {
  Mat3s gradients;
  Vec3s shifts;
  Vec4s motions;
  uint vertices;
  uint unused;
};

struct ProjectCall {
  Uvec2s visible;
  CounterPointer counter;
  uint pyramid;  // or kNone
  uint mostSplatsEach;
};

const uint kDigitBits = 8;
const uint kDigits = 1U << kDigitBits;
const uint kKeysPerThread = 8;
const uint kCoarseKeyBits = 24;

struct SortCall {
  Uvec2s from;  // a key and a value; an item with the key kNone is dropped
  Uvec2s to;
  CounterPointer counter;
  CounterPointer kept;     // if not null, it gets the length of `to`
  StatusPointer keyRange;  // if not null, keys are first scaled from that range to kCoarseKeyBits
  Uvec4s records;          // if not null, each key in `to` is replaced by the depth of its splat
  Uints ranges;            // if not null, the keys are bins, and this gets their ranges in `to`
  Uints histograms;        // by digit, then block
  Uints digitTotals;
  uint capacity;
  uint shift;
  uint byView;  // if not 0, the view in the value takes the place of the key
  uint digits;  // no key has a digit of this value or more
};

// settle_order.comp sorts runs of up to this many keys by comparison.
const uint kLongestSettledRun = 32;

const uint kSettleNearDepths = 0;
const uint kSettleEqualDepths = 1;
const uint kSettleNothing = 2;

struct BinCall {
  Uvec2s sorted;
  Uints order;       // the slots, from near to far
  Uints offsets;     // for each of those: its number of bins, later replaced by the index of its first entry
  Uints blockSums;   // the number of bins, summed over each block of splats
  Uints firsts;      // for each block of entries, the index in `order` of its first splat
  Uvec2s entries;    // a bin and a slot
  Uints histograms;  // this and `digits` are those of the first SortCall over the entries
  CounterPointer entryCounter;
  uint entryCapacity;
  uint settles;
  uint digits;
  uint unused;
};

// What the rasterizer does with a covered sample.
const uint kWriteOccluder = 0;
const uint kWriteDepth = 1;
const uint kWriteFragments = 2;

struct RasterCall {
  Uvec2s visible;
  CounterPointer counter;
  Uvec2s tiles;  // a triangle's rank, and the tile's column and row
  CounterPointer tileCounter;
  uint tileCapacity;
  uint writes;
  uint pyramid;  // or kNone
  uint unused;
};

struct BlendCall {
  Uvec2s entries;
};

// The gradient of a loss with respect to a frame's layers, in multiples of `unit`. A unit near a pixel's usual gradient
// lets the sums fit their fixed point.
struct FrameGradient {
  Vec4s color;    // with respect to floatColor, including alpha
  Floats depth;   // these two are read only in a pass with kWithSurfaces
  Vec4s surface;  // with respect to the mean normal in the world, and to the variance of depth
  float unit;
  float unused;
};

// A sum in fixed point is two integers that are added to separately: whole steps, and this many parts of a step. So it
// needs neither 64-bit atomics nor a carry, and does not depend on the order of its terms.
const int kPartsPerStep = 1 << 14;

// The places of a splat's sums over its pixels. Below, g is one pixel's gradient with respect to log(alpha).
const uint kColorSums = 0;
const uint kDepthSum = 3;  // the gradient with respect to depth, times that depth
const uint kAbsOpacitySum = 4;
const uint kWeightSum = 5;
// For a Gaussian: g times 1, p, q, pp, pq and qq, where (p, q) is the pixel in the frame that whitens it.
const uint kMomentSums = 6;
const uint kGaussianNormalSums = 12;
const uint kAbsMeanSums = 12;  // in their place with kWithAbsMeans: the absolute gradients of its centre on the screen
// For a soft triangle: g log2(window), and then g w[j] / w[k] for each edge k, where w[k] is the least of its insets.
const uint kLogWindowSum = 6;
const uint kEdgeSums = 7;
const uint kTriangleNormalSums = 16;
const uint kPeakWeightSum = 19;  // the maximum, not the sum
// For a solid triangle: the gradient with respect to each corner in the camera's frame, in pixels at its distance.
const uint kCornerSums = 6;

const uint kPlainGaussianSums = 12;
const uint kGaussianSums = 16;
const uint kSolidSums = 16;
const uint kTriangleSums = 20;
const uint kTexelSums = 4;  // the gradient with respect to its colour, and its weight in the pixels

struct CheckCall {
  uint counters;
  uint failingEvents;
};

struct BackwardCall {
  FrameGradient gradient;
  Uvec2s entries;
  Ints sums;  // by slot for splats, by face for solid triangles, and by texel; they start at zero
  // These three are for texels. A key says which pixel has the texel's greatest weight, and starts at zero.
  Uints keys;
  Uints reached;
  CounterPointer reachedCounter;
  uint draw;       // of the model in training
  float sumScale;  // the steps of a sum in one unit
};

// What a pass from a light adds to its map.
const uint kFirstLayer = 0;
const uint kSecondLayer = 1;
const uint kSplatShadows = 2;

struct ShadowCall {
  Uvec2s texels;
  Uints underSplats;  // null unless the pass has the solid meshes, and splats cast shadows
  float firstDepth;
  float stepsPerUnit;
  uint adds;
  uint unused;
};

struct ReduceShadowCall {
  Uvec2s from;
  Uvec2s to;
  ivec2 fromSize;
  ivec2 toSize;
};

TERRAZZO_END_LAYOUT

#endif
