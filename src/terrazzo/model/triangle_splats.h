// Triangle splats as plain arrays.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "terrazzo/model/gaussians.h"
#include "terrazzo/model/mesh.h"

namespace terrazzo {

// The soft triangles of "Triangle Splatting for Real-Time Radiance Field Rendering". They have no front and no back.
struct TriangleSplats {
  static constexpr float kMinSigma = 1e-4F;
  static constexpr float kMaxSigma = 1e4F;

  int shDegree = 0;
  std::vector<Vec3> positions;  // three corners per splat
  std::vector<float> sigmas;    // shape the window function: near 0 solid, at 1 a pyramid, above that a spike
  std::vector<float> opacityLogits;
  std::vector<Vec3> sh;  // as in Gaussians

  size_t size() const { return positions.size() / 3; }
  size_t shCount() const { return shCoefficientCount(shDegree); }
  std::span<Vec3> shOf(size_t splat) { return {sh.data() + splat * shCount(), shCount()}; }
  std::span<const Vec3> shOf(size_t splat) const { return {sh.data() + splat * shCount(), shCount()}; }
  std::span<Vec3, 3> cornersOf(size_t splat) { return std::span<Vec3, 3>(&positions[3 * splat], 3); }
  std::span<const Vec3, 3> cornersOf(size_t splat) const { return std::span<const Vec3, 3>(&positions[3 * splat], 3); }

  Vec3d centerOf(size_t splat) const {
    return (Vec3d(positions[3 * splat]) + Vec3d(positions[3 * splat + 1]) + Vec3d(positions[3 * splat + 2])) / 3.0;
  }

  // Set shDegree first.
  void resize(size_t count);

  void copySplat(size_t from, size_t to);
};

// The mean of the window function, which is the falloff of alpha, over a splat's triangle.
inline float meanWindow(float sigma) { return 2 / ((sigma + 1) * (sigma + 2)); }

// Approximates the splats by a mesh. Each face has its splat's colour of SH degree 0, and its mean alpha.
Mesh meshOf(const TriangleSplats& splats);

}  // namespace terrazzo
