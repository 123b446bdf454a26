// Unwraps a mesh into charts, and packs them into a square texture.
#pragma once

#include <array>
#include <span>

#include "terrazzo/model/mesh.h"

namespace terrazzo {

// Each chart owns the texels that are this near to it, so that filtering reads nothing of another.
inline constexpr double kGutterTexels = 2;

using FlatFace = std::array<Vec2d, 3>;

struct UvAtlas {
  int side = 0;
  double texel = 0;                           // its width on a face that lies flat in its chart
  std::vector<std::vector<uint32_t>> charts;  // the faces of each
  std::vector<FlatFace> faces;                // in texels
};

// Returns the finest atlas that was found to fit. Throws Error if the mesh has too many charts for any.
UvAtlas unwrap(const Mesh& mesh, int side);

// Calls visit(row, first, last) with the columns of the texels on a face or in its gutter, for each row of them.
template <class Visit>
void forEachRowNear(const FlatFace& face, Visit visit) {
  const auto firstFrom = [](double low) { return static_cast<int>(std::ceil(low - kGutterTexels - 0.5)); };
  const auto lastUpTo = [](double high) { return static_cast<int>(std::floor(high + kGutterTexels - 0.5)); };
  const auto [top, bottom] = std::minmax({face[0].y, face[1].y, face[2].y});
  for (int row = firstFrom(top); row <= lastUpTo(bottom); ++row) {
    const double above = std::min(row + 0.5 - kGutterTexels, bottom);
    const double below = std::max(row + 0.5 + kGutterTexels, top);
    double left = kInfinity;
    double right = -kInfinity;
    for (size_t k = 0; k < 3; ++k) {
      const Vec2d& from = face[k];
      const Vec2d& to = face[(k + 1) % 3];
      if (std::max(from.y, to.y) < above || std::min(from.y, to.y) > below) continue;
      for (const double y : {above, below}) {
        const double x =
            from.y == to.y ? from.x : glm::mix(from.x, to.x, glm::clamp((y - from.y) / (to.y - from.y), 0.0, 1.0));
        left = std::min(left, x);
        right = std::max(right, x);
      }
    }
    visit(row, firstFrom(left), lastUpTo(right));
  }
}

// Returns the mesh's positions and triangles with the atlas's coordinates. Vertices are doubled along the seams.
Mesh withAtlas(const Mesh& mesh, const UvAtlas& atlas);

}  // namespace terrazzo
