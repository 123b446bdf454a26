#include "terrazzo/train/cpu/losses/surface_loss.h"

#include <cmath>
#include <numeric>

#include "terrazzo/core/parallel.h"

namespace terrazzo::train {
namespace {

// Returns the depth layer's normal, in the camera's frame and facing the camera. It is zero at the image's border and
// beside an empty pixel.
Vec3 normalOfDepth(const FloatImage& depth, int x, int y, const Vec2& focal, const Vec2& principal) {
  if (x == 0 || y == 0 || x + 1 == depth.width || y + 1 == depth.height) return Vec3(0);
  const float* middle = depth.pixel(x, y);
  const Vec2 before(middle[-1], middle[-depth.width]);
  const Vec2 after(middle[1], middle[depth.width]);
  if (!(std::min({before.x, before.y, after.x, after.y}) > 0)) return Vec3(0);
  // On a plane, 1 / depth is linear in the pixel. This is its slope, over its value.
  const Vec2 slope = (before - after) / (before + after);
  return -glm::normalize(Vec3(slope * focal, 1 - glm::dot(slope, Vec2(x, y) + 0.5F - principal)));
}

}  // namespace

double surfaceLoss(const Frame& frame, const Camera& camera, const ByteImage& mask, const LossWeights& weights,
                   FloatImage& gradient) {
  constexpr size_t kRowsPerTask = 16;
  const Vec2 scales = Vec2d(weights.distortion, weights.normal) / static_cast<double>(frame.depth.values.size());
  const Mat3 worldFromCamera(camera.worldFromCamera);
  gradient.resize(camera.width, camera.height, 4);
  std::vector<double> sums(camera.height);
  const auto addPixel = [&](int x, int y, double& sum) {
    const float coverage = frame.floatColor.pixel(x, y)[3];
    const float depth = *frame.depth.pixel(x, y);
    if (!(depth > 0) || (!mask.empty() && *mask.pixel(x, y) == 0)) return Vec4(0);
    const float* spread = frame.spread.pixel(x, y);
    const bool isOneSurface = spread[0] < kMostSpread * depth * depth;
    const float varianceGradient = isOneSurface ? scales.x * coverage * coverage / (depth * depth) : 0;
    sum += varianceGradient * spread[0];
    const Vec3 ofDepth = worldFromCamera * normalOfDepth(frame.depth, x, y, camera.focal, camera.principal);
    const float* normal = frame.normal.pixel(x, y);
    if (ofDepth != Vec3(0))
      sum += scales.y * coverage * (1 - spread[1] * glm::dot(ofDepth, Vec3(normal[0], normal[1], normal[2])));
    return Vec4(ofDepth * (-scales.y * coverage), varianceGradient);
  };
  parallelRanges(camera.height, kRowsPerTask, [&](size_t begin, size_t end) {
    for (auto y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
      double sum = 0;
      for (int x = 0; x < camera.width; ++x) std::copy_n(&addPixel(x, y, sum)[0], 4, gradient.pixel(x, y));
      sums[y] = sum;
    }
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace terrazzo::train
