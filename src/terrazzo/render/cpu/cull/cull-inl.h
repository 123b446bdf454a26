// Conservative frustum and occlusion tests on sixteen lanes. Positions are in the camera's frame.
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
    // A curved lens has no frustum planes. What is outside its picture is dropped during binning.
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

// Returns the block of a pixel coordinate, clamped to the image. NaN gives 0.
TERRAZZO_LANEWISE Ints blockNumber(const Floats& pixel, int size) {
  return truncated(onlyWhere(pixel > 0.0F, min(pixel, static_cast<float>(size - 1))) * (1.0F / kBlockSide));
}

// Returns the lanes whose `depth` is behind the pyramid in all of `pixels`, which may extend outside the picture.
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

// Returns the occluded lanes among spheres that bound splats or triangles. In a curved view none counts as occluded.
TERRAZZO_LANEWISE uint32_t hiddenSpheres(const DepthPyramid& pyramid, const View& view, const Floats3& center,
                                         const Floats& radius) {
  const Floats nearest = center.z - radius;
  const uint32_t deep = laneBits(nearest > pyramid.nearest());
  if (deep == 0 || view.curved) return 0;
  Floats2 middle{center.x, center.y};
  Floats2 half{radius, radius};
  if (!view.parallel) {
    middle = middle * (1.0F / center.z);
    const Floats opening = radius / nearest;
    // Any point of the sphere projects within `half` of the middle, and perspective stretches a splat further.
    half = {opening * sqrt(1.0F + middle.x * middle.x), opening * sqrt(1.0F + middle.y * middle.y)};
    half = {half.x + half.x * half.x, half.y + half.y * half.y};
  }
  const Floats2 pixel{middle.x * view.focal.x + view.principal.x, middle.y * view.focal.y + view.principal.y};
  const Floats2 reach{half.x * view.focal.x + kFilterReach, half.y * view.focal.y + kFilterReach};
  const Rectangles pixels{pixel.x - reach.x, pixel.y - reach.y, pixel.x + reach.x, pixel.y + reach.y};
  return deep & laneBits(hiddenIn(pyramid, view, pixels, nearest));
}

// Returns the points that are more than `margin` behind the pyramid. A point outside the picture is not hidden.
TERRAZZO_LANEWISE uint32_t hiddenPoints(const DepthPyramid& pyramid, const View& view, const Floats3& point,
                                        const Floats& margin) {
  const Projected seen = view.parallel || view.curved ? throughLens(point, view) : throughPinhole(point, view);
  const Floats x = seen.x * view.focal.x + view.principal.x;
  const Floats y = seen.y * view.focal.y + view.principal.y;
  const Mask inside = (x >= 0.0F) & (x < static_cast<float>(view.width)) & (y >= 0.0F) &
                      (y < static_cast<float>(view.height)) & (seen.depth > 0.0F);
  return laneBits(inside & hiddenIn(pyramid, view, {x, y, x, y}, seen.depth - margin));
}

// Counts the occluded lanes, and removes them from `live`. If `inverted`, it removes all the others instead.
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
