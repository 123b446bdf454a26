#include "terrazzo/core/spherical_harmonics.h"

#include <numbers>

#include "support/matchers.h"
#include "support/shapes.h"

namespace terrazzo::test {
namespace {

using Coefficients = std::array<Vec3, kMaxShCoefficients>;

Vec3d evaluate(const Coefficients& coefficients, const Vec3d& direction) {
  const auto basis = shBasis(direction);
  Vec3d sum(0);
  for (size_t i = 0; i < basis.size(); ++i) sum += Vec3d(coefficients[i]) * basis[i];
  return sum;
}

// The standard library's spherical Legendre functions have the same Condon-Shortley phase.
TEST(SphericalHarmonics, MatchTheStandardLibrary) {
  for (const auto& [polar, azimuth] : {std::pair(0.4, 1.1), std::pair(2.0, -2.3)}) {
    const auto basis =
        shBasis({std::sin(polar) * std::cos(azimuth), std::sin(polar) * std::sin(azimuth), std::cos(polar)});
    for (int band = 0; band <= kMaxShDegree; ++band) {
      for (int order = -band; order <= band; ++order) {
        const double wave = order < 0 ? std::sin(-order * azimuth) : std::cos(order * azimuth);
        const double expected =
            std::sph_legendre(band, std::abs(order), polar) * wave * (order == 0 ? 1 : std::numbers::sqrt2);
        EXPECT_NEAR(basis[band * band + band + order], expected, 1e-12) << band << " " << order;
      }
    }
  }
}

TEST(SphericalHarmonics, TurnWithRotationsAndMirrors) {
  Coefficients before{};
  for (int i = 0; i < kMaxShCoefficients; ++i) before[i] = glm::sin(Vec3(1, 2, 3) * (i + 1.0F));
  for (const double handedness : {1, -1}) {
    const Mat3d orthogonal(rotation(71, {3, -1, 2}) * scaling({1, handedness, 1}));
    Coefficients after = before;
    ShRotation(orthogonal).apply(after);
    for (int i = 1; i <= 40; ++i) {
      const Vec3d direction = glm::normalize(glm::cos(Vec3d(1, 2.3, 3.7) * static_cast<double>(i)));
      EXPECT_LT(gap(evaluate(after, orthogonal * direction), evaluate(before, direction)), 1e-5);
    }
  }
}

}  // namespace
}  // namespace terrazzo::test
