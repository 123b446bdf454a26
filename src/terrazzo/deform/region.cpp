#include "terrazzo/deform/region.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"

namespace terrazzo {

std::vector<uint32_t> pointsHeldBy(const Region& region, std::string_view listName, size_t index,
                                   std::span<const Vec3> points) {
  const CutoutTest test({region}, Mat4d(1));
  std::vector<uint32_t> held;
  for (uint32_t point = 0; point < points.size(); ++point) {
    if (test.keeps(points[point])) held.push_back(point);
  }
  if (!held.empty()) return held;
  const auto [low, high] = boxAround(points);
  throw Error(
      fmt::format("{}[{}] holds no vertex of the proxy, which lies from {:.3g},{:.3g},{:.3g} to {:.3g},{:.3g},{:.3g}",
                  listName, index, low.x, low.y, low.z, high.x, high.y, high.z));
}

}  // namespace terrazzo
