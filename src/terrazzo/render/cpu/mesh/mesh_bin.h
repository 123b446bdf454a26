// The mesh fragments of one bin. Rasterizing a triangle gives a Piece for each block that it covers. A block's pieces
// are shaded into Sheets (layers of fragments) when blending first reaches them, so what splats hide is never shaded.
// Blending keeps only a Stop of each sheet.
// "Nearness" is inverse depth, which is linear on the screen. A nearness of 0 means no fragment.
#pragma once

#include <span>
#include <utility>

#include "terrazzo/render/cpu/mesh/triangle_setup.h"
#include "terrazzo/render/cpu/pool.h"
#include "terrazzo/render/prepared/pixel.h"

namespace terrazzo::cpu {

using SampleLanes = std::array<FloatLanes, kSamples>;

// Bit 16 s + lane stands for sample s of a lane.
using SampleMask = uint64_t;
inline constexpr SampleMask kAllSamples = ~SampleMask{0};
inline constexpr SampleMask kEachSample = 0x0001000100010001;  // all four samples of lane 0

constexpr uint32_t lanesAt(SampleMask mask, int sample) { return mask >> (sample * kLanes) & kAllLanes; }

constexpr uint32_t lanesWithAny(SampleMask mask) {
  mask |= mask >> (2 * kLanes);
  return (mask | mask >> kLanes) & kAllLanes;
}

inline constexpr int32_t kNone = -1;

// One triangle's coverage of one block.
struct Piece {
  SampleMask covered;
  SampleMask visible;  // not behind an opaque triangle
  int32_t triangle;
  int32_t next;
  NearnessBounds bounds;
};

// Pieces of one draw that share no pixel, and so are shaded as one vector.
struct SheetPlan {
  const MeshDraw* draw;
  SampleMask covered;
  SampleMask visible;
  uint32_t lanes;
  int32_t firstPiece;
  int32_t order;  // the lower goes first at equal depth
  NearnessBounds bounds;
};

// The material of a sheet that takes light. It waits in a queue, since many are lit faster together than one by one.
struct LitSurface {
  Vec3Lanes base;
  Vec3Lanes emissive;
  Vec3Lanes normal;
  Vec3Lanes ray;  // times `depth`, the point in the camera's frame
  FloatLanes depth;
  FloatLanes metallic;
  FloatLanes roughness;
  FloatLanes open;  // the share of the ambient light that the occlusion texture leaves
  const MeshDraw* draw;
  uint32_t lanes;
  int32_t stop;  // which gets the colour; kNone if the sheet stops no light
};

// A shaded SheetPlan.
struct Sheet {
  SampleLanes nearness;
  SampleLanes weight;  // each sample's share of the pixel, if there were no splats
  FloatLanes centerDepth;
  Vec3Lanes color;
  Vec3Lanes normal;
  FloatLanes alpha;
  SampleMask visible;
  NearnessBounds bounds;
  int32_t order;
  int32_t surface;  // an index into MeshBin::unlit, or kNone if `color` is set
  uint32_t id;
};

// The light that a sheet stops, or the depth buffer. The splats in front of it take from that light.
struct Stop {
  // Where it is not passed, this is as it was when the transmittance was Gap::settled.
  FloatLanes light;
  FloatLanes depth;  // at each pixel's centre, times kTieRatio so that a splat at the same depth is in front
  Vec3Lanes color;
  uint32_t id;
  bool isDepthBuffer;

  // These are set only if the canvas has surfaces.
  FloatLanes weight;     // the light without the splats
  FloatLanes meanDepth;  // of its samples
  Vec3Lanes normal;
};

// A range of depths in each pixel of a block, in which no stop lies. The stops in front of it are passed: their light
// is no longer part of the pixel's transmittance. So a splat within the gap is blended as if there were no meshes.
struct Gap {
  FloatLanes nearest;
  FloatLanes farthest;
  // In a block with stops: the transmittance when they were last brought up to date, and the part of it that none
  // stops.
  FloatLanes settled;
  FloatLanes unstopped;
};

struct MeshBlock {
  int32_t lastOpaque = kNone;  // each list runs from the last piece drawn to the first
  int32_t lastSeeThrough = kNone;
  int32_t firstStop = kNone;
  int32_t endStop = kNone;
};

struct MeshBin {
  Pool<BinTriangle> triangles;
  Pool<Piece> pieces;
  Pool<Plane> attributes;
  Pool<SheetPlan> plans;  // these two are of the block being shaded
  Pool<Sheet> sheets;
  Pool<Stop> stops;
  Pool<LitSurface> unlit;
  Pool<FloatLanes> litShares;  // what the shadows leave to the surfaces being lit
  std::array<MeshBlock, kBlocks> blocks;
  std::array<float, kBlocks> nearness;  // no sample of a piece, or of the depth buffer, is nearer
  std::array<Gap, kBlocks> gaps;
  std::array<SampleLanes, kBlocks> opaque;  // the nearest opaque inverse depth, in blocks with an opaque piece

  std::span<Stop> stopsOf(size_t block) {
    return {stops.begin() + blocks[block].firstStop, stops.begin() + blocks[block].endStop};
  }
};

// The inputs for shading a sheet, at each pixel's shading point.
struct Fragments {
  Vec3Lanes ray;                                                  // the point in the camera's frame, times nearness
  FloatLanes nearness;                                            // as BinTriangle has it
  std::array<FloatLanes, AttributeLayout::kMaxCount> attributes;  // times nearness

  // The screen-space derivatives, in x and in y.
  std::array<FloatLanes, 2> nearnessSteps;
  std::array<std::array<FloatLanes, 4>, 2> uvSteps;  // of each set: u across, v across, u down, v down
  IntLanes faces;
  int block;
  uint32_t lanes;
};

}  // namespace terrazzo::cpu
