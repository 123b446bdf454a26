#include "terrazzo/model/triangle_splats.h"

#include <algorithm>

#include "terrazzo/core/memory.h"

namespace terrazzo {

void TriangleSplats::resize(size_t count) {
  resizeLarge(positions, 3 * count);
  resizeLarge(sigmas, count, 1.0F);
  resizeLarge(opacityLogits, count);
  resizeLarge(sh, count * shCount());
}

void TriangleSplats::copySplat(size_t from, size_t to) {
  if (from == to) return;
  std::ranges::copy(cornersOf(from), cornersOf(to).begin());
  sigmas[to] = sigmas[from];
  opacityLogits[to] = opacityLogits[from];
  std::ranges::copy(shOf(from), shOf(to).begin());
}

Mesh meshOf(const TriangleSplats& splats) {
  Mesh mesh{.positions = splats.positions,
            .material = {.shading = Shading::Stored, .alphaMode = AlphaMode::Blend, .twoSided = true}};
  for (size_t splat = 0; splat < splats.size(); ++splat) {
    mesh.triangles.push_back(Triangle(0, 1, 2) + static_cast<uint32_t>(3 * splat));
    mesh.faceColors.emplace_back(glm::clamp(colorFromDc(splats.shOf(splat)[0]), 0.0F, 1.0F),
                                 meanWindow(splats.sigmas[splat]) * opacityFromLogit(splats.opacityLogits[splat]));
  }
  return mesh;
}

}  // namespace terrazzo
