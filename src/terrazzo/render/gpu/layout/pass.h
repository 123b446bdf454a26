// The layout of a pass's uniforms and tables, and of the status that the device reports back.
#ifndef TERRAZZO_GPU_PASS_H
#define TERRAZZO_GPU_PASS_H

#include "terrazzo/render/gpu/layout/lights.h"

// The rows of a block, for subgroups of so many lanes. A sum over the subgroup costs more than a pixel does, so the
// backward pass doubles small blocks. These are macros because a GLSL constant cannot call a function.
#define TERRAZZO_BLEND_ROWS(lanes) ((lanes) / kBlockWidth > kBlockHeight ? (lanes) / kBlockWidth : kBlockHeight)
#define TERRAZZO_BACKWARD_ROWS(lanes) (TERRAZZO_BLEND_ROWS(lanes) * ((lanes) <= 32 ? 2U : 1U))

TERRAZZO_BEGIN_LAYOUT

// The fields that instances of every kind have. Those from `linear` on are as in ModelPlacement.
struct Draw {
  Vec4s balls;      // each group's bounding sphere; if null, no group is culled
  uint firstGroup;  // among the groups of all draws
  uint firstRank;   // primitives at one depth are blended in the order of their ranks
  mat3 linear;
  vec3 pivot;
  vec3 offset;
  float stretch;
  float nearPlane;
  float opacity;
  vec3 tint;
  uint id;
  uint view;
  uint unused;  // with a size that is a multiple of 16, a compiler can join the loads of neighbouring fields
};
TERRAZZO_READ_ONLY_ARRAY(Draws, Draw, 16);

struct CutoutData {
  mat4x3 shapeFromCamera;
  uint isBox;
  uint removes;
};
TERRAZZO_READ_ONLY_ARRAY(Cutouts, CutoutData, 8);

// See PlacedSplats.
struct SplatDraw {
  Uvec4s planes;
  Cutouts cutouts;
  Vec4s motions;  // kMotionPlanes for each vertex of its proxy; null at rest
  Vec4s surface;  // see SurfaceBinding::planes; may be null
  Uints mask;     // see SplatMask::words(); may be null
  BindingData binding;
  mat3 shFromCamera;
  uint planesPerGroup;
  uint isTriangle;
  uint antialiased;
  uint shCoefficients;
  uint cutoutCount;
  uint keepsByDefault;
  float log2Opacity;
  float log2OpacityScale;
  float splatScale;
  float filterVariance;
  float dcBasis;
  float poseSign;  // see Proxy::Gradients
  uint depthAtCenter;
};
TERRAZZO_READ_ONLY_ARRAY(SplatDraws, SplatDraw, 16);

// A vertex's motion is four vec4s: its rotation as a quaternion, the stretch's diagonal, the stretch's off-diagonal,
// and its translation. The last three have one unused float each.
const uint kMotionPlanes = 4;

// See PlacedAnchors.
struct AnchorDraw {
  AnchorSlots slots;
  Vec4s rows;
  Vec4s weights;
  mat3 rotationFromCamera;
  uint rowLength;  // in floats
  uint splatsEach;
  float log2Farthest;
  uint proxyPyramid;   // which of the pass's pyramids culls them by their centres, or kNone
  float extraMargin;   // the margin beyond the one that is already in that pyramid
  uint hidesBackdrop;  // if not 0, level 0 is left out
};
TERRAZZO_READ_ONLY_ARRAY(AnchorDraws, AnchorDraw, 8);

// See PlacedMesh.
struct MeshDraw {
  Vec3s positions;
  Uvec3s triangles;
  MeshLookPointer look;
  mat3 normalFromModel;
  mat3 shFromCamera;
  uint triangleCount;
  uint twoSided;
  uint mirrored;
  uint seeThrough;
  uint solid;
  float margin;
  float thickness;
  uint probe;  // or kNone
};
TERRAZZO_READ_ONLY_ARRAY(MeshDraws, MeshDraw, 16);

// Bits of Status::events.
const uint kLongRunOfNearDepths = 1;   // see DepthSort
const uint kLongRunOfEqualDepths = 2;  // likewise
const uint kListTooLong = 4;           // a list's length does not fit its 32-bit count
const uint kLoopCutShort = 8;          // lavapipe ends the loops of a thread after 65,535 rounds
const uint kMissingTexels = 16;        // a page of an SH texture is not on the device
const uint kSkipsBackward = 32;        // the frame is incomplete, or its loss has nothing to teach

const uint kLongestList = 1U << 31;

struct Status {
  uint nearestKey;  // the range of the visible splats' depths, as float bits
  uint farthestKey;
  uint events;
  uint hiddenPrimitives;
  uint decodedAnchors;
  uint unused;
  uvec2 culledGroups;    // outside the view, and hidden
  uvec2 culledClusters;  // likewise, of occluders
};
TERRAZZO_POINTER(StatusPointer, Status);

// The pass's counters follow its Status. Atomics on one cache line wait for each other, so each has its own.
const uint kTallyBytes = 128;

const uint kPinhole = 0;
const uint kOrthographic = 1;
const uint kFisheye = 2;
const uint kEquirectangular = 3;

// Sizes in pixels.
const uint kBinSide = 16;     // a bin is a screen tile with its own list of splats
const uint kTileSide = 32;    // a large triangle is rasterized a tile at a time
const uint kBlockWidth = 8;   // within both, a subgroup takes a block at a time
const uint kBlockHeight = 4;  // the blend's blocks are higher where a subgroup has more than 32 lanes
const uint kCellSide = 4;     // of the depth pyramid's finest level

const uint kMostPyramidLevels = 16;
const uint kFragmentPlanes = 4;  // see mesh/fragments.glsl

// A pass may draw several views of one size and lens. Each has draws of its own, and what else differs is here. Its
// pixels, bins and pyramid follow those of the view before, but are numbered from its own corner.
struct ViewData {
  LightingData lighting;
  mat3 worldFromCamera;
  vec3 background;
  uint meshesHide;
  uint unused;
};
TERRAZZO_READ_ONLY_ARRAY(Views, ViewData, 8);

// In the lists that are sorted, a slot or a bin then has its view in the bits from this one up.
const uint kViewShift = 24;
const uint kMostViews = 256;

// The uniforms of all kernels. See View for the camera.
struct PassData {
  // The draws are in this order: splats, anchors, see-through meshes, opaque meshes, occluders.
  Draws draws;
  SplatDraws splatDraws;    // of splats and anchors
  AnchorDraws anchorDraws;  // from firstAnchorDraw on
  MeshDraws meshDraws;      // from firstMeshDraw on
  Views views;              // with kWithManyViews, in place of the fields here that have the same names
  LightingData lighting;
  Floats depthBuffer;  // may be null
  Uints seenPixels;    // see SeenPixels; null if all are seen
  Vec3s rays;          // see LensRays; only for triangles and planes through a curved lens
  Vec4s cones;         // likewise: the axis and the sine around each block's rays
  StatusPointer status;

  Floats pyramids;      // one after the other; the first is the frame's, and the rest are proxies'
  Uints pyramidStarts;  // of each level within a pyramid
  Uints occluderDepths;
  Uvec4s sampleDepths;
  Uvec4s sampleRanks;  // of each sample's opaque triangle
  Uints fragmentLists;
  Uints nearestFragments;
  Uvec4s fragments;
  Uvec4s fragmentSurfaces;
  CounterPointer fragmentCounter;

  // One slot for each splat in view. See project/records.glsl.
  Uvec4s records;
  Vec4s windows;
  Uvec4s splatSurfaces;  // the normal and the id
  Vec4s splatPlanes;     // see cpu::SplatPlane
  Vec2s splatRanges;     // the nearest and the farthest depth
  Vec3s splatColors;     // with kWithFloatColors, these replace the records' halves
  Uvec2s boxes;
  Uints ranks;
  Uvec2s depthKeys;
  CounterPointer splatCounter;
  Uvec2s binRanges;  // the first entry with its bits inverted, and the end, so that both grow from zero

  // The layers. Those that are not asked for are null.
  Uints color;
  Vec4s floatColor;
  Floats depth;
  Vec3s normal;
  Uints id;
  Vec2s spread;
  Floats medianDepth;

  uint firstAnchorDraw;
  uint firstMeshDraw;
  uint drawCount;
  uint whiteMeshes;
  uint onlyHidden;
  uint splatCapacity;
  uint fragmentCapacity;
  uint sortsRanksFirst;
  uint pyramidLevels;
  uint pyramidSize;  // in cells
  uint seenBlocksAcross;
  uint rayStride;
  uint projection;

  uvec2 size;
  vec2 focal;
  vec2 inverseFocal;
  vec2 principal;
  vec2 minSlope;
  vec2 maxSlope;
  vec2 frustumLow;
  vec2 frustumHigh;
  vec2 frustumWidening;
  vec2 tangential;
  vec4 prism;
  vec3 lowRadial;  // k1 to k3 of Lens
  vec3 highRadial;
  vec3 divisor;
  vec3 background;
  mat3 worldFromCamera;
  float trustedRadius;  // 0 without distortion
  float period;         // 0 for a picture that does not repeat
  float maxAlpha;
  float unused;
};

TERRAZZO_END_LAYOUT

#endif
