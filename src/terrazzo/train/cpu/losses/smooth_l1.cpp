#include "terrazzo/train/cpu/losses/smooth_l1.h"

#include "terrazzo/core/parallel.h"

namespace terrazzo::train {

SmoothL1 smoothL1(const FloatImage& drawn, const Photo& photo, const Vec3& gain, const Vec3& background,
                  FloatImage& gradient) {
  constexpr size_t kPixelsPerTask = 8192;
  const size_t pixels = drawn.values.size() / 4;
  gradient.resize(drawn.width, drawn.height, 4);
  std::vector<SmoothL1> parts(pixels / kPixelsPerTask + 1);
  parallelRanges(pixels, kPixelsPerTask, [&](size_t begin, size_t end) {
    Vec3 loss(0);
    Vec3 gainGradient(0);
    for (size_t pixel = begin; pixel < end; ++pixel) {
      const float* own = &drawn.values[4 * pixel];
      const uint8_t* bytes = &photo.color.values[4 * pixel];
      const Vec4 seen = Vec4(bytes[0], bytes[1], bytes[2], bytes[3]) * (1.0F / 255);
      const Vec3 color(own[0], own[1], own[2]);
      const bool isKept = photo.mask.empty() || photo.mask.values[pixel] != 0;
      const Vec3 error = isKept ? color * gain - Vec3(seen) * seen.a + background * (seen.a - own[3]) : Vec3(0);
      const Vec3 slope = glm::clamp(error, -1.0F, 1.0F);
      loss += slope * (error - slope / 2.0F);
      gainGradient += slope * color;
      for (int channel = 0; channel < 3; ++channel)
        gradient.values[4 * pixel + channel] = slope[channel] * gain[channel];
      gradient.values[4 * pixel + 3] = 0;
    }
    parts[begin / kPixelsPerTask] = {loss.r + loss.g + loss.b, gainGradient};
  });
  SmoothL1 whole;
  for (const SmoothL1& part : parts)
    whole = {whole.mean + part.mean / (3.0 * pixels), whole.gainGradient + part.gainGradient};
  return whole;
}

}  // namespace terrazzo::train
