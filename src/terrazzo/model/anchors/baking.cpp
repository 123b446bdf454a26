#include "terrazzo/model/anchors/baking.h"

#include <algorithm>

#include "terrazzo/core/parallel.h"
#include "terrazzo/core/sphere_directions.h"
#include "terrazzo/model/anchors/decoder.h"

namespace terrazzo {
namespace {

constexpr int kFitDirections = 32;
constexpr double kNarrowestSight = 0.97;  // no cap is under 20 degrees in radius
constexpr double kRidge = 2e-4;           // regularizes the SH on the sides that no camera saw
constexpr double kFaintest = 1.0 / 255;

// Samples the spherical cap around `axis` whose directions have a mean of the given length. The samples are the first
// few of a spiral over the sphere.
Vec3d directionInCap(size_t index, const Vec3d& axis, double meanLength) {
  const double share = 1 - std::min(meanLength, kNarrowestSight);
  const Vec3d own = sphereDirection(index, static_cast<size_t>(kFitDirections / share));
  const Vec3d side = anyPerpendicular(axis);
  return own.y * axis + own.x * side + own.z * glm::cross(axis, side);
}

// Least squares for the splats of one anchor, which share their normal equations.
class ShFit {
 public:
  explicit ShFit(int splats) : splats_(splats) {
    for (int k = 1; k < kMaxShCoefficients; ++k) matrix_[k][k] = kRidge * kFitDirections;
  }

  void add(const Vec3d& direction, const AnchorDecoder::Each<Vec3d>& colors) {
    const auto basis = shBasis(direction);
    for (int k = 0; k < kMaxShCoefficients; ++k) {
      for (int other = k; other < kMaxShCoefficients; ++other) matrix_[k][other] += basis[k] * basis[other];
      for (int splat = 0; splat < splats_; ++splat) sides_[k][splat] += basis[k] * (colors[splat] - 0.5);
    }
  }

  // Gaussian elimination on the upper triangle. The matrix is positive definite, so it needs no pivoting.
  void solveInto(Gaussians& gaussians, size_t first) {
    for (int k = 0; k < kMaxShCoefficients; ++k) {
      for (int row = k + 1; row < kMaxShCoefficients; ++row) {
        const double share = matrix_[k][row] / matrix_[k][k];
        for (int column = row; column < kMaxShCoefficients; ++column)
          matrix_[row][column] -= share * matrix_[k][column];
        for (int splat = 0; splat < splats_; ++splat) sides_[row][splat] -= share * sides_[k][splat];
      }
    }
    for (int splat = 0; splat < splats_; ++splat) {
      for (int k = kMaxShCoefficients - 1; k >= 0; --k) {
        for (int later = k + 1; later < kMaxShCoefficients; ++later)
          sides_[k][splat] -= matrix_[k][later] * sides_[later][splat];
        gaussians.shOf(first + splat)[k] = sides_[k][splat] /= matrix_[k][k];
      }
    }
  }

 private:
  int splats_;
  std::array<std::array<double, kMaxShCoefficients>, kMaxShCoefficients> matrix_{};
  std::array<AnchorDecoder::Each<Vec3d>, kMaxShCoefficients> sides_{};
};

void bakeAnchor(const Anchors& anchors, size_t anchor, Gaussians& gaussians) {
  const size_t first = anchor * anchors.splatsEach;
  const AnchorDecoder usual(anchors, anchor);
  usual.store(gaussians, first);
  ShFit fit(anchors.splatsEach);
  AnchorDecoder::Each<double> opacities{};
  for (int index = 0; index < kFitDirections; ++index) {
    const AnchorDecoder look(anchors, anchor,
                             directionInCap(index, usual.direction(), glm::length(anchors.sights[anchor])));
    fit.add(look.direction(), look.colors());
    std::ranges::transform(opacities, look.opacities(), opacities.begin(), std::plus<>());
  }
  fit.solveInto(gaussians, first);
  for (int splat = 0; splat < anchors.splatsEach; ++splat)
    gaussians.opacityLogits[first + splat] = logitFromOpacity(static_cast<float>(opacities[splat] / kFitDirections));
}

}  // namespace

Gaussians gaussiansOf(const Anchors& anchors) {
  Gaussians gaussians{.shDegree = kMaxShDegree, .antialiased = anchors.antialiased};
  gaussians.resize(anchors.size() * anchors.splatsEach);
  parallelRanges(anchors.size(), kAnchorsPerTask, [&](size_t begin, size_t end) {
    for (size_t anchor = begin; anchor < end; ++anchor) bakeAnchor(anchors, anchor, gaussians);
  });
  size_t kept = 0;
  for (size_t splat = 0; splat < gaussians.size(); ++splat) {
    if (opacityFromLogit(gaussians.opacityLogits[splat]) >= kFaintest) gaussians.copySplat(splat, kept++);
  }
  gaussians.resize(kept);
  return gaussians;
}

Instance withAnchorsBaked(Instance instance) {
  if (const auto* anchors = std::get_if<Anchors>(instance.model.get())) instance.model = share(gaussiansOf(*anchors));
  return instance;
}

}  // namespace terrazzo
