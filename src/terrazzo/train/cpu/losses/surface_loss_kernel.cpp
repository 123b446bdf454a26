// Computes the distortion and normal losses of a row of pixels, sixteen at a time.
#include "terrazzo/train/cpu/losses/surface_loss.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/train/cpu/losses/surface_loss_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/simd/image_lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::train::HWY_NAMESPACE {
namespace {

using namespace cpu;
using namespace cpu::HWY_NAMESPACE;

TERRAZZO_LANEWISE Floats loadDepths(const FloatImage& depth, int x, int y) {
  float spare[kLanes];
  return loadUnaligned(pixelsAt(depth, x, y, kLanes, spare));
}

// Loads a run of pixels that have two or three channels. The other values of each quad are the next pixel's.
template <int kChannels>
TERRAZZO_LANEWISE Quads loadNarrowRun(const FloatImage& image, int x, int y) {
  float spare[(kLanes + 1) * kChannels];
  const float* first = pixelsAt(image, x, y, kLanes + 1, spare);
  const float* lanes[kLanes];
#pragma GCC unroll 16
  for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = first + lane * kChannels;
  return loadQuads(lanes, 0);
}

struct DepthNormals {
  Floats3 normal;  // in the camera's frame, and facing the camera
  Mask isKnown;    // false at the image's border and beside an empty pixel
};

TERRAZZO_LANEWISE DepthNormals normalsOfDepth(const FloatImage& depth, int x, int y, const Vec2& focal,
                                              const Vec2& principal) {
  const Floats left = loadDepths(depth, x - 1, y);
  const Floats right = loadDepths(depth, x + 1, y);
  const Floats above = loadDepths(depth, x, y - 1);
  const Floats below = loadDepths(depth, x, y + 1);
  // On a plane, 1 / depth is linear in the pixel. This is its slope, over its value.
  const Floats across = (left - right) / (left + right);
  const Floats down = (above - below) / (above + below);
  const Floats3 away(across * focal.x, down * focal.y,
                     1.0F - across * (toFloats(Ints(kLaneIndices) + x) + (0.5F - principal.x)) -
                         down * (static_cast<float>(y) + 0.5F - principal.y));
  return {away * (-1.0F / sqrt(dot(away, away))), min(min(left, right), min(above, below)) > 0.0F};
}

}  // namespace

float surfaceLossOfRow(const Frame& frame, const Camera& camera, const ByteImage& mask, Vec2 scales, int y,
                       FloatImage& gradient) {
  const Mat3 worldFromCamera(camera.worldFromCamera);
  Sum loss;
  for (int x = 0; x < camera.width; x += kLanes) {
    const Floats depth = loadDepths(frame.depth, x, y);
    uint8_t spare[kLanes];
    const Mask counts =
        mask.empty() ? depth > 0.0F : (depth > 0.0F) & (loadBytes(pixelsAt(mask, x, y, kLanes, spare)) > 0);
    if (laneBits(counts) == 0) {
      storeRun({{0.0F, 0.0F, 0.0F, 0.0F}}, x, y, gradient);
      continue;
    }
    const Floats coverage = loadRun(frame.floatColor, x, y).value[3];
    const Quads spread = loadNarrowRun<2>(frame.spread, x, y);
    const Mask isOneSurface = spread.value[0] < kMostSpread * depth * depth;
    const Floats varianceGradient = onlyWhere(counts & isOneSurface, scales.x * coverage * coverage / (depth * depth));
    loss.add(varianceGradient * spread.value[0]);

    const DepthNormals own = normalsOfDepth(frame.depth, x, y, camera.focal, camera.principal);
    const Floats3 ofDepth = onlyWhere(counts & own.isKnown, transformed(worldFromCamera, own.normal));
    const Quads normal = loadNarrowRun<3>(frame.normal, x, y);
    const Floats weight = onlyWhere(counts & own.isKnown, scales.y * coverage);
    loss.add(weight *
             (1.0F - spread.value[1] * dot(ofDepth, Floats3(normal.value[0], normal.value[1], normal.value[2]))));
    const Floats3 normalGradient = ofDepth * -weight;
    storeRun({{normalGradient.x, normalGradient.y, normalGradient.z, varianceGradient}}, x, y, gradient);
  }
  return loss.total();
}

}  // namespace terrazzo::train::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::train {

HWY_EXPORT(surfaceLossOfRow);

float surfaceLossOfRow(const Frame& frame, const Camera& camera, const ByteImage& mask, Vec2 scales, int y,
                       FloatImage& gradient) {
  return HWY_DYNAMIC_DISPATCH(surfaceLossOfRow)(frame, camera, mask, scales, y, gradient);
}

}  // namespace terrazzo::train
#endif
