// The real spherical harmonics of 3D Gaussian Splatting. A colour is max(0, 0.5 + sum of coefficient * basis).
#pragma once

#include <array>
#include <span>

#include "terrazzo/core/maths.h"

namespace terrazzo {

inline constexpr int kMaxShDegree = 3;
inline constexpr int kMaxShCoefficients = 16;
inline constexpr double kShDc = 0.28209479177387814;  // the basis function of degree 0

constexpr int shCoefficientCount(int degree) { return (degree + 1) * (degree + 1); }

// These convert between a view-independent colour and its degree-0 (DC) coefficient.
inline Vec3 dcFromColor(const Vec3& color) { return (color - 0.5F) / static_cast<float>(kShDc); }
inline Vec3 colorFromDc(const Vec3& dc) { return dc * static_cast<float>(kShDc) + 0.5F; }

// `direction` is a unit vector from the camera to the splat.
std::array<double, kMaxShCoefficients> shBasis(const Vec3d& direction);

// Rotates SH coefficients, so that the new function at Q d equals the old one at d. Q may be a reflection.
class ShRotation {
 public:
  explicit ShRotation(const Mat3d& orthogonal);

  // `coefficients` holds 1, 4, 9 or 16 colours.
  void apply(std::span<Vec3> coefficients) const;

 private:
  std::array<std::array<float, kMaxShCoefficients>, kMaxShCoefficients> newFromOld_{};
};

}  // namespace terrazzo
