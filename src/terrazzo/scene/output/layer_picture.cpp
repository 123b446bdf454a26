#include "terrazzo/scene/output/layer_picture.h"

#include <algorithm>
#include <numbers>

#include "terrazzo/core/color.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

template <class Layer, class ColorOf>
ByteImage paintedBy(const Layer& layer, const ColorOf& colorOf) {
  ByteImage picture(layer.width, layer.height, 3);
  parallelRanges(picture.values.size() / 3, kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t pixel = begin; pixel < end; ++pixel) {
      const Vec3 color = colorOf(&layer.values[pixel * layer.channels]);
      for (int channel = 0; channel < 3; ++channel) picture.values[3 * pixel + channel] = byteFromUnit(color[channel]);
    }
  });
  return picture;
}

// The range ignores the few nearest and farthest pixels, so that one stray splat does not take the whole colour scale.
std::pair<float, float> usualRange(const FloatImage& depth) {
  constexpr size_t kStride = 37;
  constexpr size_t kPixelsForEachLeftOut = 50;
  std::vector<float> some;
  for (size_t i = 0; i < depth.values.size(); i += kStride) {
    if (depth.values[i] > 0) some.push_back(depth.values[i]);
  }
  if (some.empty()) return {1, 1};
  std::ranges::sort(some);
  const size_t leftOut = some.size() / kPixelsForEachLeftOut;
  return {some[leftOut], some[some.size() - 1 - leftOut]};
}

}  // namespace

ByteImage depthPicture(const FloatImage& depth) {
  constexpr Vec3 kNear{1, 0.92F, 0.45F};
  constexpr Vec3 kMiddle{0.85F, 0.3F, 0.35F};
  constexpr Vec3 kFar{0.12F, 0.1F, 0.42F};
  const std::pair range = usualRange(depth);
  const float span = std::max(std::log(range.second / range.first), 1e-6F);
  return paintedBy(depth, [&](const float* value) {
    if (!(*value > 0)) return Vec3(0);
    const float share = std::clamp(2 * std::log(*value / range.first) / span, 0.0F, 2.0F);
    return share < 1 ? glm::mix(kNear, kMiddle, share) : glm::mix(kMiddle, kFar, share - 1);
  });
}

ByteImage normalPicture(const FloatImage& normals) {
  return paintedBy(normals, [](const float* values) {
    const Vec3 normal(values[0], values[1], values[2]);
    return normal == Vec3(0) ? normal : normal / 2.0F + 0.5F;
  });
}

// Steps of the golden ratio round the hues keep neighbouring ids apart.
ByteImage idPicture(const IdImage& ids) {
  return paintedBy(ids, [](const uint32_t* id) {
    const Vec3 hues = glm::fract(Vec3d(0, 1, 2) / 3.0 + *id * std::numbers::phi);
    return *id == 0 ? Vec3(0) : glm::clamp(glm::abs(hues * 6.0F - 3.0F) - 0.8F, 0.2F, 0.95F);
  });
}

}  // namespace terrazzo
