// The mesh fragments of one bin. Rasterizing a triangle gives a Piece for each block that it covers. A block's pieces
// are shaded into Sheets (layers of fragments) when blending first reaches them, so what splats hide is never shaded.
// "Nearness" is inverse depth, which is linear on the screen. A nearness of 0 means no fragment.
#pragma once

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

// Inverse depths whose ratio is under this differ only by rounding, and count as equal.
inline constexpr float kTieRatio = 1 + 6e-7F;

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

// A shaded SheetPlan.
struct Sheet {
  SampleLanes nearness;
  SampleLanes weight;  // each sample's share of the pixel, if there were no splats
  Vec3Lanes color;
  Vec3Lanes normal;
  FloatLanes alpha;
  SampleMask visible;
  NearnessBounds bounds;  // of the samples that are not yet blended
  int32_t order;
  uint32_t id;
  bool untouched;  // none of it is blended yet
};

struct MeshBlock {
  int32_t lastOpaque = kNone;  // each list runs from the last piece drawn to the first
  int32_t lastSeeThrough = kNone;
  int32_t firstSheet = kNone;
  int32_t endSheet = kNone;
  float blendedTo = std::numeric_limits<float>::infinity();  // everything nearer than this has been blended
  bool idsInterleave = false;  // instances overlap in depth, so the sheets' order may not give the right id
};

struct MeshBin {
  Pool<BinTriangle> triangles;
  Pool<Piece> pieces;
  Pool<Plane> attributes;
  Pool<SheetPlan> plans;  // of the block being shaded
  Pool<Sheet> sheets;

  std::array<MeshBlock, kBlocks> blocks;
  std::array<float, kBlocks> nextNearness;        // no fragment still to be blended is nearer
  std::array<SampleLanes, kBlocks> opaque;        // the nearest opaque inverse depth, in blocks with an opaque piece
  std::array<FloatLanes, kBlocks> transmittance;  // through the blended mesh fragments alone, in blocks with sheets

  // The pass's depth buffer acts as one more opaque surface in every block. These are its inverse depth, and the
  // transmittance that reaches it.
  std::array<FloatLanes, kBlocks> bufferNearness;
  std::array<FloatLanes, kBlocks> reachingBuffer;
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
