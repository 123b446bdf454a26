// The constants of docs/reference/pixel.md, which every back end shares.
#pragma once

#include <array>

#include "terrazzo/core/camera.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

inline constexpr int kSamples = 4;

// The sample positions, from the pixel's top-left corner. Their mean is its centre.
inline constexpr std::array<double, kSamples> kSampleX{0.375, 0.875, 0.125, 0.625};
inline constexpr std::array<double, kSamples> kSampleY{0.125, 0.375, 0.625, 0.875};

// Coverage is decided this far from a sample, in pixels, so that no edge or vertex meets one exactly. The step is
// far above the rounding of doubles, and its direction gives the top-left rule.
inline constexpr double kCoverageNudgeX = 1.0471e-6;
inline constexpr double kCoverageNudgeY = 0.1373e-6;

inline constexpr float kMaxSplatAlpha = 0.99F;
inline constexpr float kMinSplatAlpha = 1.0F / 255;
inline constexpr float kGaussianReach = 3.33F;  // standard deviations at which an opaque splat fades to kMinSplatAlpha
inline constexpr float kScreenFilterVariance = 0.3F;  // square pixels
inline constexpr float kPointVariance = 0.7F;         // replaces that for points, and gives a dot two pixels wide
inline constexpr float kMinAntialiasFactor = 0.005F;

// A triangle splat is stretched until both semi-axes of the ellipse through its corners are at least this many pixels.
inline constexpr float kMinTriangleRadius = 2;

// Depths whose ratio is under this differ only by rounding, and count as equal.
inline constexpr float kTieRatio = 1 + 6e-7F;

// A triangle's plane is followed to the pixel's centre by at most this share of its depth, since one that is seen
// edge-on would reach any depth there.
inline constexpr float kMostCenterShift = 0.02F;

// A splat that lies on a surface moves along its ray by up to these multiples of its distance from that surface. To
// come too near would put it in front of meshes, so that limit is the tighter.
inline constexpr float kMostSlantNearer = 6;
inline constexpr float kMostSlantFarther = 20;

// Shadows fall on a pixel's splats at the mean depth of those that take its transmittance from the first of these to
// the second. So neither a floater nor what shows through moves them. Nearer ones count a little, in case there are
// none.
inline constexpr float kReceiversFrom = 0.8F;
inline constexpr float kReceiversTo = 0.2F;
inline constexpr float kOtherReceivers = 1e-3F;

// A pixel takes its id where transmittance falls to this. It is just over a half, so that two samples of four count.
inline constexpr float kIdTransmittance = 0.5001F;

inline constexpr float kDielectricReflectance = 0.04F;
inline constexpr float kMinRoughness = 0.08F;  // a smoother highlight would fall between pixels

// Glass of roughness 1 blurs what lies behind it over this many times its thickness.
inline constexpr float kRefractionBlur = 2;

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

// Returns the number of columns after which a panorama repeats, or infinity for other lenses.
inline double columnPeriod(const Camera& camera) {
  return camera.lens.projection == Projection::Equirectangular ? 2 * std::numbers::pi * camera.focal.x : kInfinity;
}

// Returns whether the mesh is transparent in any part. At equal depth such a mesh is blended before an opaque one.
inline bool isSeeThrough(const Material& material, const Instance& instance) {
  return material.alphaMode != AlphaMode::Opaque || material.edgesOnly || instance.opacity < 1;
}

inline bool refracts(const Material& material) {
  return material.refraction && material.shading == Shading::Lit && material.alphaMode == AlphaMode::Blend;
}

// Returns whether the mesh is solid in a shadow map. Only solid meshes receive shadows from splats.
inline bool isSolid(const Material& material, const Instance& instance) {
  return material.alphaMode != AlphaMode::Blend && !material.edgesOnly && instance.opacity == 1;
}

}  // namespace terrazzo
