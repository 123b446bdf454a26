#include "terrazzo/model/edit/strays.h"

#include "terrazzo/model/edit/spacing.h"

namespace terrazzo {

std::vector<bool> findStrays(std::span<const Vec3d> points, double factor, const ProgressListener& listener) {
  constexpr size_t kNeighbours = 16;
  const Spacings spacings = findSpacings(points, kNeighbours, listener);
  std::vector<bool> strays;
  strays.reserve(points.size());
  for (const double spacing : spacings.ofPoint) strays.push_back(spacing > factor * spacings.median);
  return strays;
}

}  // namespace terrazzo
