#include "terrazzo/core/spherical_harmonics.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace terrazzo {

std::array<double, kMaxShCoefficients> shBasis(const Vec3d& direction) {
  const double x = direction.x;
  const double y = direction.y;
  const double z = direction.z;
  return {kShDc,
          -0.4886025119029199 * y,
          0.4886025119029199 * z,
          -0.4886025119029199 * x,
          1.0925484305920792 * x * y,
          -1.0925484305920792 * y * z,
          0.31539156525252005 * (2 * z * z - x * x - y * y),
          -1.0925484305920792 * x * z,
          0.5462742152960396 * (x * x - y * y),
          -0.5900435899266435 * y * (3 * x * x - y * y),
          2.890611442640554 * x * y * z,
          -0.4570457994644658 * y * (4 * z * z - x * x - y * y),
          0.3731763325901154 * z * (2 * z * z - 3 * x * x - 3 * y * y),
          -0.4570457994644658 * x * (4 * z * z - x * x - y * y),
          1.445305721320277 * z * (x * x - y * y),
          -0.5900435899266435 * x * (x * x - 3 * y * y)};
}

// The basis is orthonormal, so each entry is an integral over the sphere of a polynomial of degree 6 at most.
// Four Gauss-Legendre heights times seven longitudes integrate those exactly.
ShRotation::ShRotation(const Mat3d& orthogonal) {
  constexpr std::array kHeights{-0.8611363115940526, -0.3399810435848563, 0.3399810435848563, 0.8611363115940526};
  constexpr std::array kWeights{0.3478548451374538, 0.6521451548625461, 0.6521451548625461, 0.3478548451374538};
  constexpr int kLongitudes = 7;
  constexpr double kStep = 2 * std::numbers::pi / kLongitudes;
  std::array<std::array<double, kMaxShCoefficients>, kMaxShCoefficients> sums{};
  for (size_t ring = 0; ring < kHeights.size(); ++ring) {
    const double radius = std::sqrt(1 - kHeights[ring] * kHeights[ring]);
    for (int step = 0; step < kLongitudes; ++step) {
      const Vec3d direction(radius * std::cos(step * kStep), radius * std::sin(step * kStep), kHeights[ring]);
      const auto before = shBasis(direction);
      const auto after = shBasis(orthogonal * direction);
      for (int i = 0; i < kMaxShCoefficients; ++i) {
        for (int j = 0; j < kMaxShCoefficients; ++j) sums[i][j] += kWeights[ring] * kStep * after[i] * before[j];
      }
    }
  }
  for (int i = 0; i < kMaxShCoefficients; ++i) std::ranges::copy(sums[i], newFromOld_[i].begin());
}

void ShRotation::apply(std::span<Vec3> coefficients) const {
  std::array<Vec3, kMaxShCoefficients> old{};
  std::ranges::copy(coefficients, old.begin());
  for (int band = 1; static_cast<size_t>(shCoefficientCount(band)) <= coefficients.size(); ++band) {
    for (int i = band * band; i < shCoefficientCount(band); ++i) {
      coefficients[i] = Vec3(0);
      for (int j = band * band; j < shCoefficientCount(band); ++j) coefficients[i] += newFromOld_[i][j] * old[j];
    }
  }
}

}  // namespace terrazzo
