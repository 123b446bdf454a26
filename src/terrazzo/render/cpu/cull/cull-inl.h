// Whether sixteen things are outside the view, or hidden. Every doubt keeps one. Places are in the camera's frame.
#if defined(TERRAZZO_CULL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_CULL_INL_H
#undef TERRAZZO_CULL_INL_H
#else
#define TERRAZZO_CULL_INL_H
#endif

#include <bit>

#include "terrazzo/render/cpu/bin/bins-inl.h"
#include "terrazzo/render/cpu/simd/lens-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

class Frustum {
 public:
  explicit Frustum(const View& view)
      : view_(view), low_(view.frustumLow), high_(view.frustumHigh), widening_(view.frustumWidening) {}

  TERRAZZO_LANEWISE uint32_t touchedBy(const Floats3& center, const Floats& radius, float nearPlane) const {
    const uint32_t ahead = view_.lens.seesAround() ? kAllLanes : laneBits(center.z + radius > nearPlane);
    // A curved picture has no flat sides. What is outside it is dropped as it is binned.
    if (view_.curved) return ahead;
    const Floats opening = view_.parallel ? Floats(1.0F) : center.z;
    const Floats outsideX = max(center.x - high_.x * opening, low_.x * opening - center.x);
    const Floats outsideY = max(center.y - high_.y * opening, low_.y * opening - center.y);
    return ahead & laneBits((outsideX <= radius * widening_.x) & (outsideY <= radius * widening_.y));
  }

 private:
  const View& view_;
  Vec2 low_;
  Vec2 high_;
  Vec2 widening_;
};

// What is not a number gives 0.
TERRAZZO_LANEWISE Ints blockNumber(const Floats& pixel, int size) {
  return truncated(onlyWhere(pixel > 0.0F, min(pixel, static_cast<float>(size - 1))) * (1.0F / kBlockSide));
}

// The lanes that are behind the pyramid at `depth` in all of `pixels`, which may reach out of the picture.
TERRAZZO_LANEWISE Mask hiddenIn(const DepthPyramid& pyramid, const View& view, const Rectangles& pixels,
                                const Floats& depth) {
  const Ints left = blockNumber(pixels.left, view.width);
  const Ints top = blockNumber(pixels.top, view.height);
  const Ints span = max(blockNumber(pixels.right, view.width) - left, blockNumber(pixels.bottom, view.height) - top);
  const Ints level = exponent(toFloats(max(span + span - 1, 1)));  // log2, rounded up
  const Ints cell =
      lookUp(pyramid.starts(), level) + (top >> level) * lookUp(pyramid.strides(), level) + (left >> level);
  return depth > fromBits(gather(reinterpret_cast<const int32_t*>(pyramid.cells()), cell));
}

// Balls that hold splats out to their reach, or triangles. In a curved view none counts as hidden.
TERRAZZO_LANEWISE uint32_t hiddenBalls(const DepthPyramid& pyramid, const View& view, const Floats3& center,
                                       const Floats& radius) {
  const Floats nearest = center.z - radius;
  const uint32_t deep = laneBits(nearest > pyramid.nearest());
  if (deep == 0 || view.curved) return 0;
  Floats2 middle{center.x, center.y};
  Floats2 half{radius, radius};
  if (!view.parallel) {
    middle = middle * (1.0F / center.z);
    const Floats opening = radius / nearest;
    // The slope of what is inside is within `half` of the middle's, and a splat is stretched by its own slope.
    half = {opening * sqrt(1.0F + middle.x * middle.x), opening * sqrt(1.0F + middle.y * middle.y)};
    half = {half.x + half.x * half.x, half.y + half.y * half.y};
  }
  const Floats2 pixel{middle.x * view.focal.x + view.principal.x, middle.y * view.focal.y + view.principal.y};
  const Floats2 reach{half.x * view.focal.x + kFilterReach, half.y * view.focal.y + kFilterReach};
  const Rectangles pixels{pixel.x - reach.x, pixel.y - reach.y, pixel.x + reach.x, pixel.y + reach.y};
  return deep & laneBits(hiddenIn(pyramid, view, pixels, nearest));
}

// Points that are more than `margin` behind the pyramid. One outside the picture is not.
TERRAZZO_LANEWISE uint32_t hiddenPoints(const DepthPyramid& pyramid, const View& view, const Floats3& point,
                                        const Floats& margin) {
  const Projected seen = view.parallel || view.curved ? throughLens(point, view) : throughPinhole(point, view);
  const Floats x = seen.x * view.focal.x + view.principal.x;
  const Floats y = seen.y * view.focal.y + view.principal.y;
  const Mask inside = (x >= 0.0F) & (x < static_cast<float>(view.width)) & (y >= 0.0F) &
                      (y < static_cast<float>(view.height)) & (seen.depth > 0.0F);
  return laneBits(inside & hiddenIn(pyramid, view, {x, y, x, y}, seen.depth - margin));
}

// Counts the hidden ones, and takes them out of `live`; or all the others, if it is `inverted`.
TERRAZZO_LANEWISE void dropHidden(const Draws& draws, const Rectangles& pixels, const Floats& depth, bool inverted,
                                  Mask& live, size_t& count) {
  const DepthPyramid& pyramid = draws.pyramid;
  uint32_t hidden = laneBits(live & (depth > pyramid.nearest()));
  if (hidden != 0) hidden &= laneBits(hiddenIn(pyramid, draws.view, pixels, depth));
  if (hidden == 0 && !inverted) return;
  count += std::popcount(hidden);
  live = live & maskOf(inverted ? hidden : ~hidden);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
