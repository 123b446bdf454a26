// The constants of docs/pixel.md, which every back end shares.
#pragma once

#include <array>

#include "terrazzo/core/camera.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

inline constexpr int kSamples = 4;

// From the pixel's top-left corner. Their mean is its centre.
inline constexpr std::array<double, kSamples> kSampleX{0.375, 0.875, 0.125, 0.625};
inline constexpr std::array<double, kSamples> kSampleY{0.125, 0.375, 0.625, 0.875};

// Coverage is decided this far from a sample, in pixels, so that no edge or vertex meets one exactly. The step is
// far above the rounding of doubles, and its direction gives the top-left rule.
inline constexpr double kCoverageNudgeX = 1.0471e-6;
inline constexpr double kCoverageNudgeY = 0.1373e-6;

inline constexpr float kMaxSplatAlpha = 0.99F;
inline constexpr float kMinSplatAlpha = 1.0F / 255;
inline constexpr float kGaussianReach = 3.33F;        // standard deviations, at which an opaque splat has faded to that
inline constexpr float kScreenFilterVariance = 0.3F;  // square pixels
inline constexpr float kPointVariance = 0.7F;         // in its place, for points: a dot two pixels wide
inline constexpr float kMinAntialiasFactor = 0.005F;

// In pixels. A triangle splat is stretched until neither half axis of the ellipse through its corners is shorter.
inline constexpr float kMinTriangleRadius = 2;

// A pixel takes its id where transmittance falls to this. Just over a half, so that two samples of four count.
inline constexpr float kIdTransmittance = 0.5001F;

inline constexpr float kDielectricReflectance = 0.04F;
inline constexpr float kMinRoughness = 0.08F;  // a smoother highlight would fall between pixels

// A fisheye or a panorama is linearized no nearer than this to its poles, in radians.
inline constexpr float kPoleClearance = 1e-3F;

// The range of (x/z, y/z) at which a Gaussian's projection is linearized: the image, and 15% of it on each side.
struct JacobianLimits {
  Vec2d min;
  Vec2d max;

  explicit JacobianLimits(const Camera& camera) {
    const Vec2d size(camera.width, camera.height);
    min = (-0.15 * size - camera.principal) / camera.focal;
    max = (1.15 * size - camera.principal) / camera.focal;
  }
};

// After this many columns a panorama repeats. Other pictures never do.
inline double columnPeriod(const Camera& camera) {
  return camera.lens.projection == Projection::Equirectangular ? 2 * std::numbers::pi * camera.focal.x : kInfinity;
}

// Whether what lies behind the mesh may show through it. At equal depth such a mesh goes before an opaque one.
inline bool isSeeThrough(const Material& material, const Instance& instance) {
  return material.alphaMode != AlphaMode::Opaque || material.edgesOnly || instance.opacity < 1;
}

// Whether splats between it and a light shade it.
inline bool isSolid(const Material& material, const Instance& instance) {
  return material.alphaMode != AlphaMode::Blend && !material.edgesOnly && instance.opacity == 1;
}

}  // namespace terrazzo
