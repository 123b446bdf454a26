// Evaluates a triangle's plane equations in one block. Rasterization and interpolation are templates over two kinds of
// block: FlatBlock, where planes are functions of the pixel, and CurvedBlock, where they are functions of the ray.
#if defined(TERRAZZO_BLOCKS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_BLOCKS_INL_H
#undef TERRAZZO_BLOCKS_INL_H
#else
#define TERRAZZO_BLOCKS_INL_H
#endif

#include "terrazzo/render/cpu/blend/draw_bin.h"
#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

// A plane's value at the centre of a block, and its largest deviation from that at the block's samples.
template <class T>
struct Spread {
  T middle;
  T reach;
};

struct FlatBlock {
  static constexpr float kOutermostSample = 1.875F;  // from a block's middle

  const BinTriangle& triangle;
  float left;  // from the triangle's origin
  float top;

  TERRAZZO_LANEWISE FlatBlock(const Bin& /*bin*/, const BinTriangle& own, unsigned block)
      : triangle(own),
        left(static_cast<float>((static_cast<int>(block % kBlocksAcross) - own.blocks.left) * kBlockSide)),
        top(static_cast<float>((static_cast<int>(block / kBlocksAcross) - own.blocks.top) * kBlockSide)) {}

  // Evaluates the plane at offset (x, y) from each pixel's corner.
  TERRAZZO_LANEWISE Floats valueAt(const Plane& plane, const Floats& x, const Floats& y) const {
    return plane.x * ((Floats(kPixelColumns) + left) + x) +
           (plane.y * ((Floats(kPixelRows) + top) + y) + plane.constant);
  }

  TERRAZZO_LANEWISE Floats step(const Plane& plane, int axis) const { return axis == 0 ? plane.x : plane.y; }

  TERRAZZO_LANEWISE Floats nearnessAt(const Floats& x, const Floats& y) const {
    if (HWY_UNLIKELY(triangle.parallel)) return 1.0F / valueAt(triangle.depth, x, y);
    return valueAt(triangle.nearness, x, y);
  }

  TERRAZZO_LANEWISE Spread<float> spreadOf(const Plane& plane) const {
    return {plane.x * (left + kBlockSide / 2.0F) + plane.y * (top + kBlockSide / 2.0F) + plane.constant,
            (std::abs(plane.x) + std::abs(plane.y)) * kOutermostSample};
  }

  // Returns the spreads of this block and the fifteen to its right.
  TERRAZZO_LANEWISE Spread<Floats> spreadAlongRow(const Plane& plane) const {
    const Spread<float> own = spreadOf(plane);
    return {Floats(kLaneNumbers) * (plane.x * kBlockSide) + own.middle, own.reach};
  }
};

struct CurvedBlock {
  const BinTriangle& triangle;
  const BinRays::Block& rays;
  const BinRays::Row& row;
  unsigned column;

  TERRAZZO_LANEWISE CurvedBlock(const Bin& bin, const BinTriangle& own, unsigned block)
      : triangle(own),
        rays(bin.rays.blocks[block]),
        row(bin.rays.rows[block / kBlocksAcross]),
        column(block % kBlocksAcross) {}

  TERRAZZO_LANEWISE static Vec3 vectorOf(const Plane& plane) { return {plane.x, plane.y, plane.constant}; }

  TERRAZZO_LANEWISE Floats valueAt(const Plane& plane, const Floats& x, const Floats& y) const {
    return dot(vectorOf(plane), rays.center) + step(plane, 0) * (x - 0.5F) + step(plane, 1) * (y - 0.5F);
  }

  TERRAZZO_LANEWISE Floats step(const Plane& plane, int axis) const { return dot(vectorOf(plane), rays.steps[axis]); }
  TERRAZZO_LANEWISE Floats nearnessAt(const Floats& x, const Floats& y) const {
    return valueAt(triangle.nearness, x, y);
  }

  TERRAZZO_LANEWISE Spread<float> spreadOf(const Plane& plane) const {
    const Vec3 middle(row.middle[0][column], row.middle[1][column], row.middle[2][column]);
    return {glm::dot(vectorOf(plane), middle), glm::length(vectorOf(plane)) * row.radius[column]};
  }

  TERRAZZO_LANEWISE Spread<Floats> spreadAlongRow(const Plane& plane) const {
    return {dot(vectorOf(plane), row.middle), glm::length(vectorOf(plane)) * Floats(row.radius)};
  }
};

// Returns the ray through offset (x, y) from each pixel's corner. In a parallel view it is the ray's origin, with a z
// of 1.
TERRAZZO_LANEWISE Floats3 rayAt(const Bin& bin, int block, const Floats& x, const Floats& y) {
  const View& view = bin.draws->view;
  if (view.curved) {
    const BinRays::Block& rays = bin.rays.blocks[block];
    return rays.center + Floats3(rays.steps[0]) * (x - 0.5F) + Floats3(rays.steps[1]) * (y - 0.5F);
  }
  const Vec2 corner = Vec2(bin.canvas.pixels.left + block % kBlocksAcross * kBlockSide,
                           bin.canvas.pixels.top + block / kBlocksAcross * kBlockSide) -
                      view.principal;
  return {(x + kPixelColumns + corner.x) * (1 / view.focal.x), (y + kPixelRows + corner.y) * (1 / view.focal.y), 1.0F};
}

template <class Block>
TERRAZZO_LANEWISE Floats valueAtSample(const Block& block, const Plane& plane, int sample) {
  return block.valueAt(plane, static_cast<float>(kSampleX[sample]), static_cast<float>(kSampleY[sample]));
}

template <class Block>
TERRAZZO_LANEWISE Floats nearnessAtSample(const Block& block, int sample) {
  return block.nearnessAt(static_cast<float>(kSampleX[sample]), static_cast<float>(kSampleY[sample]));
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
