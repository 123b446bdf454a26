#include "terrazzo/model/sh_texture/texel_taps.h"

namespace terrazzo {
namespace {

struct TapList {
  const TexelLayout& layout;
  size_t face;
  std::vector<TexelTap>& taps;

  void add(const Vec2d& point, double weight, bool acrossCreases) const {
    const TexelGrid& grid = layout.grids()[face];
    if (!(weight > 0) || point != glm::clamp(point, Vec2d(-1), Vec2d(grid.columns, grid.rows))) return;
    const int32_t entry = layout.pointAt(face, static_cast<int>(point.x), static_cast<int>(point.y));
    if (entry >= 0) taps.push_back({static_cast<uint32_t>(entry), weight});
    if (entry >= 0 || entry == TexelLayout::kNothing) return;
    const TexelLayout::Blend& blend = layout.blends()[~entry];
    for (int k = 0; k < 3; ++k) {
      if (blend.shares[k] == 0 || (blend.isCreased(k) && !acrossCreases)) continue;
      taps.push_back({blend.texels[k], weight * blend.shares[k] / TexelLayout::Blend::kWhole});
    }
  }

  void addBilinear(const Vec2d& place) const {
    for (const Vec2d step : {Vec2d(0, 0), Vec2d(1, 0), Vec2d(0, 1), Vec2d(1, 1)}) {
      const Vec2d point = glm::floor(place - 0.5) + step;
      const Vec2d shares = 1.0 - glm::abs(point + 0.5 - place);
      add(point, shares.x * shares.y, true);
    }
  }

  // `footprint` is J times its transpose, where J takes pixels to texels.
  void addElliptical(const Vec2d& place, const glm::dmat2& footprint) const {
    const Vec2d stride =
        glm::max(glm::ceil(glm::sqrt(Vec2d(footprint[0][0], footprint[1][1])) / double{kEwaTexelsPerStep}), 1.0);
    const glm::dmat2 tent(stride.x * stride.x, 0, 0, stride.y * stride.y);
    const glm::dmat2 inverse = glm::inverse(double{kEwaPixelVariance} * footprint + double{kEwaTexelVariance} * tent);
    for (int y = -kEwaReach; y <= kEwaReach; ++y) {
      for (int x = -kEwaReach; x <= kEwaReach; ++x) {
        const Vec2d point = glm::floor(place) + Vec2d(x, y) * stride;
        const Vec2d offset = point + 0.5 - place;
        add(point, std::exp(-glm::dot(offset, inverse * offset) / 2) - kEwaRimWeight, false);
      }
    }
  }
};

}  // namespace

void findTexelTaps(const TexelLayout& layout, size_t face, Vec2d place, const Vec2d& across, const Vec2d& down,
                   std::vector<TexelTap>& taps) {
  const TexelGrid& grid = layout.grids()[face];
  place.y = std::clamp<double>(place.y, 0, grid.rows);
  place.x = std::min(std::max(place.x, grid.spanAt(place.y).x), grid.spanAt(place.y).y);
  // One column or row has nothing to filter, however thin it is.
  const Vec2d counted(grid.columns > 1, grid.rows > 1);
  const glm::dmat2 footprint =
      glm::outerProduct(counted * across, counted * across) + glm::outerProduct(counted * down, counted * down);
  const double widest =
      (footprint[0][0] + footprint[1][1]) / 2 + std::hypot((footprint[0][0] - footprint[1][1]) / 2, footprint[0][1]);
  taps.clear();
  const TapList list{layout, face, taps};
  if (widest > kEwaFrom * kEwaFrom) {
    list.addElliptical(place, footprint);
  } else {
    list.addBilinear(place);
  }
  double total = 0;
  for (const TexelTap& tap : taps) total += tap.weight;
  for (TexelTap& tap : taps) tap.weight /= total;
}

}  // namespace terrazzo
