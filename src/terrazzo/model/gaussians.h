// Gaussian splats as plain arrays.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "terrazzo/core/maths.h"
#include "terrazzo/core/spherical_harmonics.h"

namespace terrazzo {

inline float opacityFromLogit(float logit) { return 1 / (1 + std::exp(-logit)); }

// The result is always finite: opacity is first clamped away from 0 and 1, by less than any format can represent.
inline float logitFromOpacity(float opacity) {
  const double inside = glm::clamp<double>(opacity, 1e-6, 1 - 1e-6);
  return static_cast<float>(std::log(inside / (1 - inside)));
}

// 3D Gaussian splats, with the values that training uses and that an INRIA PLY stores.
struct Gaussians {
  int shDegree = 0;
  bool antialiased = false;  // trained with opacity compensated for the screen-space filter
  std::vector<Vec3> positions;
  std::vector<Vec3> logScales;  // of standard deviations; -infinity is a flat splat
  std::vector<Quat> rotations;  // need not be normalized, but must not be zero
  std::vector<float> opacityLogits;
  std::vector<Vec3> sh;  // shCount() RGB coefficients per splat, degree 0 first

  size_t size() const { return positions.size(); }
  size_t shCount() const { return shCoefficientCount(shDegree); }
  std::span<Vec3> shOf(size_t splat) { return {sh.data() + splat * shCount(), shCount()}; }
  std::span<const Vec3> shOf(size_t splat) const { return {sh.data() + splat * shCount(), shCount()}; }

  // Set shDegree first.
  void resize(size_t count);

  void copySplat(size_t from, size_t to);

  // The splat's axes as columns, each one standard deviation long. Its covariance is axes * transpose(axes).
  Mat3d axes(size_t splat) const {
    Mat3d result = glm::mat3_cast(glm::normalize(Quatd(rotations[splat])));
    for (int axis = 0; axis < 3; ++axis) result[axis] *= std::exp(logScales[splat][axis]);
    return result;
  }
};

}  // namespace terrazzo
