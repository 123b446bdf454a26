// The sample positions and the rules of docs/reference/pixel.md, which every back end shares.
#pragma once

#include <array>

#include "terrazzo/core/camera.h"
#include "terrazzo/model/model.h"
#include "terrazzo/render/prepared/pixel_constants.h"

namespace terrazzo {

inline constexpr int kSamples = 4;

// The sample positions, from the pixel's top-left corner. Their mean is its centre.
inline constexpr std::array<double, kSamples> kSampleX{0.375, 0.875, 0.125, 0.625};
inline constexpr std::array<double, kSamples> kSampleY{0.125, 0.375, 0.625, 0.875};

// Coverage is decided this far from a sample, in pixels, so that no edge or vertex meets one exactly. The step is
// far above the rounding of doubles, and its direction gives the top-left rule.
inline constexpr double kCoverageNudgeX = 1.0471e-6;
inline constexpr double kCoverageNudgeY = 0.1373e-6;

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
