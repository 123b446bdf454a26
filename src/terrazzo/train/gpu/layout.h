// The push constants of the kernels of training, and the layout of the state that they change. Like the headers of
// render/gpu/layout, this file is both C++ and GLSL. layout.cpp checks it against the host's definitions.
#ifndef TERRAZZO_TRAIN_GPU_LAYOUT_H
#define TERRAZZO_TRAIN_GPU_LAYOUT_H

#include "terrazzo/render/gpu/layout/calls.h"

TERRAZZO_BEGIN_LAYOUT

// A workgroup takes one tile of pixels, and leaves its sums in each of these planes that its loss has.
const uint kLossTileWidth = 32;
const uint kLossTileHeight = 16;
const uint kScorePlane = 0;  // L1, squared error, 1 - SSIM, and the number of windows
const uint kGainPlane = 1;   // the gradient with respect to the gain, and the number of pixels
const uint kOtherPlane = 2;  // any other loss, and the known, blocked and fogged pixels of a free-space view
const uint kLossPlanes = 3;

// As in Floaters. For a free-space view, one of these replaces the total of the other losses.
const uint kNoFloaters = 0;
const uint kSlightFloaters = 1;
const uint kFog = 2;

struct LossCall {
  FrameGradient gradient;
  Uints photo;
  Uints mask;     // a byte for each pixel; may be null
  Floats depths;  // measured or free; may be null
  Floats slopes;  // three planes of SSIM's gradients for each channel
  Vec4s sums;     // by plane, and then tile
  vec3 gain;
  vec3 background;
  float depthWeight;
  float depthSlack;
  uvec2 depthSize;  // of `depths`, if they are measured
  float distortionWeight;
  float normalWeight;
  float coverageWeight;
  float pixelShare;  // one over the number of pixels, in the gradient's unit
};

struct TotalCall {
  Vec4s sums;
  Vec4s totals;
  uint tiles;
  uint planes;  // a bit for each that was written
  uint isFreeSpace;
  uint learnsFromFog;
};

// A LaneTable, with its groups one after the other.
struct TableData {
  Floats values;
  uint rows;
  uint columns;
};

// See splats/columns.h and triangles/columns.h.
const uint kPositionColumn = 0;
const uint kLogScaleColumn = 3;
const uint kRotationColumn = 6;
const uint kLogitColumn = 10;
const uint kPositionMoment = 0;
const uint kScaleMoment = 3;
const uint kRotationMoment = 6;
const uint kOpacityMoment = 9;
const uint kColorMoment = 10;
const uint kMeanColumns = 11;
const uint kSquareColumns = 24;
const uint kMeanWeightColumn = 37;
const uint kSquareWeightColumn = 38;
const uint kScoreColumn = 39;
const uint kLargestAreaColumn = 40;
const uint kBackdropColumn = 41;
const uint kGaussianShColumn = 43;
const uint kPhaseColumn = 43;
const uint kPhaseMeanColumn = 45;
const uint kPhaseSquareColumn = 46;
const uint kPeakWeightColumn = 47;
const uint kSeenByColumn = 48;
const uint kTriangleShColumn = 49;
const int kSeenBySeveral = -1;

struct ProjectTableCall {
  TableData table;
  uint draw;
  uint pyramid;
  uint hidesBackdrop;
};

struct SolidMeshCall {
  TableData table;
  Vec3s positions;
  Uints triangles;
  Vec4s faceColors;
};

// Densification on the host works on an excerpt of a table. That leaves out Adam's moments and the SH, and has the
// index of each row in its last column.
struct ExcerptCall {
  TableData table;
  TableData excerpt;
  TableData rebuilt;
};

// Threads add the gradient of the camera's pose to one of several copies, so that few wait for each other. A copy has
// the sums of the rotation, in pixels, and of the translation, in pixels at the distance `extent`.
const uint kPoseCopies = 64;
const uint kPoseSums = 6;

// What the optimizers of splats and anchors need of the backward pass.
struct SumsData {
  Ints sums;
  Ints poseSums;  // null if the pose is not learned
  uint draw;
  float scale;
  float unit;
  float extent;
};

// See splat::Rates and triangle::UpdateParameters.
struct UpdateSplatsCall {
  TableData table;
  SumsData backward;
  float positionPerDepth;
  float positionPerScale;
  float scaleRate;
  float rotationRate;
  float opacityRate;
  float colorRate;
  float shRate;
  float minLogScale;
  float maxLogScale;
  float minLogit;
  float maxLogit;
  float maxCoefficient;
  float leastSize;  // if above 0, smaller splats do not learn, and none gains a score
  float sigmaRate;
  float minLogSigma;
  float maxLogSigma;
  float opacityGradient;
  float inverseAreaGradient;
  float view;
  float pixelArea;
};

// See anchor::History.
const uint kMostAnchorSplats = 10;
const uint kLongestAnchorRow = 64;
const uint kMostAnchorsPerBatch = 32;  // a batch is also limited to one subgroup

struct AnchorHistory {
  float sightWeight;
  float distance;
  float idleSteps;
  float largestArea;
  float scores[kMostAnchorSplats];
};
TERRAZZO_ARRAY(AnchorHistories, AnchorHistory, 8);

struct MeasureAnchorsCall {
  Floats slots;  // the floats of each AnchorSlot
  Floats rows;
  uint count;
  uint rowLength;
  uint splatsEach;
  float reachPerDeviation;
};

// The arrays are those of a Scaffold. A BoundedRates is its rates, then its lowest and then its highest values.
struct UpdateAnchorsCall {
  SumsData backward;
  Uints splatSlots;  // one more than the slot of each splat that has sums, and 0 between steps
  Floats moments;
  AnchorHistories histories;
  Vec3s sights;
  Ints weightSums;
  Floats weightMoments;
  Floats rates;  // of a row, of a backdrop's row, and of the weights
  uint count;
  uint weightCount;
  float rowBoost;
  float weightBoost;
  float leastSize;  // if above 0, smaller splats do not learn, nor do the weights, and no history changes
  float weightSumScale;
};

struct UpdateTexelsCall {
  Ints sums;
  Uints keys;
  Uints reached;
  CounterPointer reachedCounter;
  Floats coverage;
  uint draw;
  float sumScale;
  float rate;
  float unused;
};

const uint kFaceSums = 2;  // its pixels, and its squared error

struct FaceResidualsCall {
  Vec4s gradient;
  Ints sums;
  float sumScale;
  float unused;
};

TERRAZZO_END_LAYOUT

#endif
