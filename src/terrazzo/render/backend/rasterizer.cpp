#include "terrazzo/render/backend/rasterizer.h"

#include <algorithm>

#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

void packTexels(const Frame& meshes, const ByteImage& reached, const ShadowPlan& plan, std::vector<uint32_t>& texels) {
  constexpr size_t kRowsPerTask = 32;
  const int width = meshes.color.width;
  const int height = meshes.color.height;
  texels.assign(static_cast<size_t>(width) * height, 0);
  const auto first = static_cast<float>(plan.firstDepth);
  const auto stepsPerUnit = static_cast<float>(1 / plan.depthStep);
  parallelRanges(height - 2, kRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t row = begin + 1; row <= end; ++row) {
      for (size_t i = row * width + 1; i < (row + 1) * width - 1; ++i) {
        const uint8_t alpha = meshes.color.values[4 * i + 3];
        const float steps = (meshes.depth.values[i] - first) * stepsPerUnit + 0.5F;
        if (alpha == 0 || !(steps < ShadowMap::kDepthSteps)) continue;
        texels[i] = ShadowMap::texel(alpha, std::min(alpha, reached.values[4 * i]),
                                     static_cast<uint32_t>(std::max(steps, 0.0F)));
      }
    }
  });
}

}  // namespace

void Rasterizer::render(const Pass& pass, const Layers& layers, Frame& frame) {
  fitFrame(pass.camera, layers, frame);
  draw(pass, frame);
}

void Rasterizer::drawShadow(const ShadowPlan& plan, ShadowMap& map) {
  map.solid.clear();
  map.glass.clear();
  if (!plan.glass.empty()) {
    render(plan.passOver(plan.glass), {.depth = true}, casters_);
    packTexels(casters_, casters_.color, plan, map.glass);
  }
  if (plan.solid.empty()) return;
  render(plan.passOver(plan.solid), {.depth = true}, casters_);
  if (!plan.solidAmongSplats.empty()) render(plan.passOver(plan.solidAmongSplats), {}, amongSplats_);
  packTexels(casters_, (plan.solidAmongSplats.empty() ? casters_ : amongSplats_).color, plan, map.solid);
}

}  // namespace terrazzo
