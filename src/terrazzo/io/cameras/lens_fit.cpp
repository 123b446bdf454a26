#include "terrazzo/io/cameras/lens_fit.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

#include "terrazzo/core/error.h"
#include "terrazzo/core/optics.h"

namespace terrazzo {
namespace {

constexpr double kNearEnough = 0.005;   // pixels
constexpr double kWidestPinhole = 1.3;  // radians from the axis
constexpr int kSpokes = 16;
constexpr int kMinStepsPerSpoke = 32;  // along a spoke
constexpr int kMaxSteps = 1024;
constexpr double kLongestStep = 0.02;  // radians

// The distorted point is linear in these terms: the scale, then the radial, tangential and prism coefficients.
constexpr size_t kTerms = 13;

double& coefficient(Lens& lens, size_t term) {
  return term <= 6 ? lens.radial[term - 1] : term <= 8 ? lens.tangential[term - 7] : lens.prism[term - 9];
}

using Column = std::vector<double>;  // x and y of each sample, in pixels from the principal point

struct Samples {
  std::vector<Vec3d> directions;
  Column pixels;
  double widest = 0;              // radians from the axis
  double rim = std::numbers::pi;  // where the formula ends or folds back, if that is inside the image
};

Samples sampleAlongSpokes(const LensFormula& formula, const Camera& camera) {
  const Vec2d farSide = glm::abs(Vec2d(camera.width, camera.height) - camera.principal);
  const double corner = glm::length(glm::max(glm::abs(camera.principal), farSide) / camera.focal);
  const double step = std::min(kLongestStep, corner / kMinStepsPerSpoke);
  Samples samples;
  for (int spoke = 0; spoke < kSpokes; ++spoke) {
    const double azimuth = 2 * std::numbers::pi * spoke / kSpokes;
    double reached = 0;
    for (int steps = 1; steps <= kMaxSteps && steps * step < std::numbers::pi && reached < corner; ++steps) {
      const double angle = steps * step;
      const Vec3d direction(std::sin(angle) * Vec2d(std::cos(azimuth), std::sin(azimuth)), std::cos(angle));
      const Vec2d place = formula(direction);
      if (!std::isfinite(glm::length(place)) || glm::length(place) <= reached) {
        samples.rim = std::min(samples.rim, angle - step);
        break;
      }
      reached = glm::length(place);
      samples.widest = std::max(samples.widest, angle);
      samples.directions.push_back(direction);
      samples.pixels.insert(samples.pixels.end(), {place.x * camera.focal.x, place.y * camera.focal.y});
    }
  }
  return samples;
}

Column columnOf(size_t term, const Samples& samples, const Camera& undistorted) {
  const Optics optics(undistorted);
  Lens alone;
  if (term > 0) coefficient(alone, term) = 1;
  Column column;
  for (const Vec3d& direction : samples.directions) {
    const Vec2d place = optics.placeOf(direction);
    const Vec2d pixel = (term > 0 ? alone.distorted(place) - place : place) * undistorted.focal;
    column.insert(column.end(), {pixel.x, pixel.y});
  }
  return column;
}

// Takes out of `column` its part along `axis`, and returns that part as a multiple of `axis`.
double removePartAlong(const Column& axis, Column& column) {
  const double squares = std::inner_product(axis.begin(), axis.end(), axis.begin(), 0.0);
  const double part = squares > 0 ? std::inner_product(axis.begin(), axis.end(), column.begin(), 0.0) / squares : 0;
  for (size_t row = 0; row < column.size(); ++row) column[row] -= part * axis[row];
  return part;
}

double longestOffset(const Column& offsets) {
  double longest = 0;
  for (size_t row = 0; row < offsets.size(); row += 2) {
    longest = std::max(longest, glm::length(Vec2d(offsets[row], offsets[row + 1])));
  }
  return longest;
}

// Least squares by modified Gram-Schmidt, a term at a time, so that the lens gets no more terms than it needs.
double fitTerms(const Samples& samples, Projection projection, Camera& camera) {
  camera.lens = {.projection = projection};
  std::vector<Column> axes;
  std::array<std::array<double, kTerms>, kTerms> partOfTermAlong{};
  std::array<double, kTerms> weights{};
  Column error = samples.pixels;
  do {
    const size_t term = axes.size();
    Column column = columnOf(term, samples, camera);
    for (size_t axis = 0; axis < term; ++axis) partOfTermAlong[term][axis] = removePartAlong(axes[axis], column);
    weights[term] = removePartAlong(axes.emplace_back(std::move(column)), error);
  } while (axes.size() < kTerms && longestOffset(error) > kNearEnough);

  for (size_t term = axes.size(); term-- > 0;) {
    for (size_t axis = 0; axis < term; ++axis) weights[axis] -= weights[term] * partOfTermAlong[term][axis];
  }
  for (size_t term = 1; term < axes.size(); ++term) coefficient(camera.lens, term) = weights[term] / weights[0];
  camera.focal *= weights[0];
  return longestOffset(error);
}

}  // namespace

double fitLens(const LensFormula& formula, Camera& camera) {
  const Samples samples = sampleAlongSpokes(formula, camera);
  if (!(samples.rim > 0) || samples.directions.empty()) throw Error("a lens's parameters give it no image");
  if (!camera.lens.seesAround() && samples.widest < kWidestPinhole && samples.rim == std::numbers::pi) {
    Camera pinhole = camera;
    if (const double error = fitTerms(samples, Projection::Pinhole, pinhole); error <= kNearEnough) {
      camera = pinhole;
      return error;
    }
  }
  const double error = fitTerms(samples, Projection::Fisheye, camera);
  camera.lens.fieldOfView = 2 * samples.rim;
  return error;
}

}  // namespace terrazzo
