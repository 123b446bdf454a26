#include "terrazzo/core/lens.h"

#include <span>

namespace terrazzo {
namespace {

// 1 + terms[0] s + terms[1] s^2 + ...
double series(std::span<const double> terms, double s) {
  double sum = 0;
  for (size_t k = terms.size(); k > 0; --k) sum = (sum + terms[k - 1]) * s;
  return 1 + sum;
}

}  // namespace

Vec2d Lens::distorted(const Vec2d& place) const {
  const double u = place.x;
  const double v = place.y;
  const double s = u * u + v * v;
  const auto [p1, p2] = tangential;
  return place * (series(radial, s) / series(divisor, s)) +
         Vec2d(2 * p1 * u * v + p2 * (s + 2 * u * u), 2 * p2 * u * v + p1 * (s + 2 * v * v)) +
         Vec2d(prism[0] + prism[1] * s, prism[2] + prism[3] * s) * s;
}

}  // namespace terrazzo
