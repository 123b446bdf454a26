#include "terrazzo/render/gpu/view_groups.h"

#include <algorithm>

#include "terrazzo/render/gpu/layout/calls.h"

namespace terrazzo::gpu {
namespace {

bool haveOneLens(const Camera& a, const Camera& b) {
  return a.width == b.width && a.height == b.height && a.focal == b.focal && a.principal == b.principal &&
         a.lens == b.lens;
}

// The kernels have only one of each of these for a pass.
bool needsPassOfItsOwn(const Pass& pass) {
  return pass.lights.withShadows || pass.lights.behindGlass.texture || !pass.occluders.empty() ||
         pass.depthBuffer != nullptr;
}

}  // namespace

size_t viewsDrawnTogether(std::span<const Pass> passes, size_t memoryBytes) {
  // These estimate the working memory, with every primitive in view.
  constexpr size_t kBytesPerSplat = 128;
  constexpr size_t kBytesPerTriangle = 8;
  constexpr size_t kBytesPerPixel = 256;
  const size_t mostBytes = std::min(memoryBytes / 8, size_t{4} << 30);
  if (passes.size() == 1) return 1;

  // A row of all the views' pixels is numbered in 16 bits, and may be a row of a dispatch.
  const Camera& camera = passes.front().camera;
  const size_t most = std::min({passes.size(), size_t{kMostViews}, size_t{kMostWorkgroups} / camera.height});
  size_t splats = 0;
  size_t bytes = 0;
  size_t count = 0;
  for (; count < most && haveOneLens(passes[count].camera, camera) && !needsPassOfItsOwn(passes[count]); ++count) {
    bytes += kBytesPerPixel * camera.width * camera.height;
    for (const Instance& instance : passes[count].instances) {
      if (std::holds_alternative<Anchors>(*instance.model)) return std::max<size_t>(count, 1);
      const size_t size = std::visit([](const auto& kind) { return kind.size(); }, *instance.model);
      const bool isMesh = std::holds_alternative<Mesh>(*instance.model);
      splats += isMesh ? 0 : size;
      bytes += size * (isMesh ? kBytesPerTriangle : kBytesPerSplat);
    }
    if (splats > size_t{1} << kViewShift || bytes > mostBytes) break;
  }
  return std::max<size_t>(count, 1);
}

}  // namespace terrazzo::gpu
