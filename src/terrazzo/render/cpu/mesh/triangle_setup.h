// Triangle setup, the part of rasterization that needs doubles. Edges are the planes through the camera of "Triangle
// Scan Conversion using 2D Homogeneous Coordinates", so nothing is clipped, and two triangles get exactly opposite
// values on a shared edge.
#pragma once

#include <span>

#include "terrazzo/render/cpu/bin/bin_rays.h"
#include "terrazzo/render/cpu/draws.h"

namespace terrazzo::cpu {

// A linear function of (x, y, 1) in pixels from a triangle's origin, or in a curved view of a ray's direction.
struct Plane {
  float x;
  float y;
  float constant;
};

// Bounds on 1 / depth, so `nearest` is the greater.
struct NearnessBounds {
  float nearest;
  float farthest;
};

// A triangle in one bin, before its edges are set up.
struct PlacedTriangle {
  const MeshDraw* draw;
  uint32_t index;
  Mat3d corners;     // as MeshDraw::screenFromModel gives them, and in a flat view relative to the bin's corner
  Rectangle blocks;  // the blocks under it
};

// A triangle in one bin.
struct BinTriangle {
  const MeshDraw* draw;
  uint32_t index;
  bool front;
  bool parallel;
  bool cutByNearPlane;
  NearnessBounds bounds;
  Rectangle blocks;            // the blocks under it; the triangle's origin is the corner of the first
  std::array<Vec3d, 3> edges;  // the edge functions, relative to the bin's corner; positive inside
  double inverseVolume;        // turns an edge's value into the opposite corner's weight / depth
  std::array<Plane, 3> sides;  // the edge functions in floats, scaled to about pixels
  Plane nearness;              // 1 / depth, or just 1 in a parallel view
  Plane depth;                 // only in a parallel view
  int32_t firstAttribute;      // an index into MeshBin::attributes; negative until a pixel needs them
};

// Within this of zero, floats cannot tell the sign of one of BinTriangle::sides.
inline constexpr float kSideTolerance = 1e-4F;

// Returns the bounds in pixels of the part of a triangle that is beyond the near plane.
Box clippedScreenBounds(const MeshDraw& draw, size_t index);

// Triangles are placed this many at a time, so that their cache misses and divisions overlap.
inline constexpr size_t kTriangleBatch = 16;

// Fills one of `placed` for each entry. `bin` is in pixels.
void placeTriangles(const Draws& draws, std::span<const Entry> entries, const Rectangle& bin, PlacedTriangle* placed);

// Returns false if the triangle faces away or has no area.
bool setUpTriangle(const Draws& draws, const PlacedTriangle& placed, BinTriangle& triangle);

// Returns those of `samples` that the triangle covers, tested in doubles. Bit 16 s + lane stands for sample s of a
// lane. `rays` is null unless the view is curved.
uint64_t exactCoverage(const BinTriangle& triangle, const BinRays* rays, int block, uint64_t samples);

// Fills planes[k] with attribute k / depth, by the draw's layout. The normal is skipped unless it is asked for.
void setUpAttributes(const BinTriangle& triangle, bool withNormal, Plane* planes);

}  // namespace terrazzo::cpu
