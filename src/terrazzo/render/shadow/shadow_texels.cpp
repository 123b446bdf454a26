#include "terrazzo/render/shadow/shadow_texels.h"

#include <algorithm>

#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

constexpr size_t kShadowRowsPerTask = 16;
constexpr uint32_t kAlphaMask = ShadowMap::kAlphaSteps;

// Calls visit(index) for each texel of the finest level but those of its border.
void forEachInnerTexel(const ShadowMap& map, const auto& visit) {
  const size_t width = map.width;
  parallelRanges(map.height - 2, kShadowRowsPerTask, [&](size_t begin, size_t end) {
    for (size_t row = begin + 1; row <= end; ++row) {
      for (size_t index = row * width + 1; index < (row + 1) * width - 1; ++index) visit(index);
    }
  });
}

uint32_t layerOf(uint32_t depth, uint32_t alpha) { return alpha > 0 ? depth << 16 | alpha : 0; }

// The layers of the 4 x 4 texels under one of the next level, row by row.
using Neighbourhood = std::array<uint32_t, 32>;

// The farthest layers become one, and all the others another. Each takes its greatest depth, so that a surface never
// shades itself.
ShadowMap::Texel reduced(const Neighbourhood& layers) {
  static constexpr Neighbourhood kWeights{1, 1, 3, 3, 3, 3, 1, 1, 3, 3, 9, 9, 9, 9, 3, 3,
                                          3, 3, 9, 9, 9, 9, 3, 3, 1, 1, 3, 3, 3, 3, 1, 1};
  constexpr int kWeightBits = 6;
  int32_t nearest = ShadowMap::kDepthSteps;
  int32_t farthest = -1;
  for (const uint32_t layer : layers) {
    const auto depth = static_cast<int32_t>(layer >> 16);
    nearest = std::min(nearest, layer != 0 ? depth : ShadowMap::kDepthSteps);
    farthest = std::max(farthest, layer != 0 ? depth : -1);
  }
  if (farthest < 0) return {};
  const int32_t split = farthest - (farthest - nearest) / 4;
  int32_t nearDepth = 0;
  uint32_t nearAlpha = 0;
  uint32_t allAlpha = 0;
  for (size_t i = 0; i < layers.size(); ++i) {
    const auto depth = static_cast<int32_t>(layers[i] >> 16);
    const uint32_t alpha = (layers[i] & kAlphaMask) * kWeights[i];
    nearDepth = std::max(nearDepth, depth < split ? depth : 0);
    nearAlpha += depth < split ? alpha : 0;
    allAlpha += alpha;
  }
  return {layerOf(nearDepth, nearAlpha >> kWeightBits), layerOf(farthest, (allAlpha - nearAlpha) >> kWeightBits)};
}

}  // namespace

void addShadowLayer(const Frame& meshes, ShadowMap& map) {
  const auto first = static_cast<float>(map.firstDepth);
  const auto stepsPerUnit = static_cast<float>(map.stepsPerUnit);
  forEachInnerTexel(map, [&](size_t index) {
    const uint32_t alpha = meshes.color.values[4 * index + 3];
    const float steps = (meshes.depth.values[index] - first) * stepsPerUnit + 0.5F;
    if (alpha == 0 || !(steps < ShadowMap::kDepthSteps)) return;
    const uint32_t own = layerOf(static_cast<uint32_t>(std::max(steps, 0.0F)), alpha * (kAlphaMask / 255));
    const uint32_t other = map.texels[index][1];
    const uint32_t near = std::min(own, other);
    const uint32_t far = std::max(own, other);
    map.texels[index] = {near,
                         layerOf(far >> 16, (far & kAlphaMask) * (kAlphaMask - (near & kAlphaMask)) / kAlphaMask)};
  });
}

void addSplatShadows(const Frame& meshes, const Frame& amongSplats, ShadowMap& map) {
  map.underSplats.assign(meshes.depth.values.size(), 0);
  forEachInnerTexel(map, [&](size_t index) {
    const uint8_t alpha = meshes.color.values[4 * index + 3];
    map.underSplats[index] = alpha | std::min(alpha, amongSplats.color.values[4 * index]) << 8;
  });
}

void reduceShadowLevels(ShadowMap& map) {
  for (int level = 1; level < map.levels; ++level) {
    const glm::ivec2 finer = map.sizeOf(level - 1);
    const glm::ivec2 size = map.sizeOf(level);
    const ShadowMap::Texel* from = &map.texels[map.firsts[level - 1]];
    ShadowMap::Texel* to = &map.texels[map.firsts[level]];
    parallelRanges(size.y, kShadowRowsPerTask, [&](size_t begin, size_t end) {
      for (auto y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
        for (int x = 0; x < size.x; ++x) {
          Neighbourhood layers;
          uint32_t any = 0;
#pragma GCC unroll 16
          for (size_t i = 0; i < 16; ++i) {
            // What lies outside is as empty as the border.
            const glm::ivec2 at =
                glm::clamp(glm::ivec2(2 * x - 3, 2 * y - 3) + glm::ivec2(i % 4, i / 4), {0, 0}, finer - 1);
            const ShadowMap::Texel& texel = from[at.y * finer.x + at.x];
            std::ranges::copy(texel, &layers[2 * i]);
            any |= texel[0] | texel[1];
          }
          to[y * size.x + x] = any != 0 ? reduced(layers) : ShadowMap::Texel{};
        }
      }
    });
  }
}

}  // namespace terrazzo
