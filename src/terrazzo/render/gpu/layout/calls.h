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
  Uints histograms;        // by digit, then block
  Uints digitTotals;
  uint capacity;
  uint shift;
};

// settle_order.comp sorts runs of up to this many keys by comparison.
const uint kLongestSettledRun = 32;

const uint kSettleNearDepths = 0;
const uint kSettleEqualDepths = 1;
const uint kSettleNothing = 2;

struct BinCall {
  Uvec2s sorted;
  Uints order;      // the slots, from near to far
  Uints offsets;    // for each of those: its number of bins, later replaced by the index of its first entry
  Uints blockSums;  // the number of bins, summed over each block of splats
  Uints firsts;     // for each block of entries, the index in `order` of its first splat
  Uvec2s entries;   // a bin and a slot
  CounterPointer entryCounter;
  uint entryCapacity;
  uint settles;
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

struct ShadowCall {
  Uints texels;
  float firstDepth;
  float stepsPerUnit;
  uint onlyReached;  // the texels exist, and this pass adds the transmittance of the splats
  uint unused;
};

TERRAZZO_END_LAYOUT

#endif
