#include "terrazzo/io/codecs/video_tone.h"

#include "terrazzo/core/color.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

// Both return light in units of the reference white, which is a signal of 0.75 in HLG and 203 cd/m² in PQ.
double lightOfHlg(double signal) {
  constexpr double kWhite = 0.26496;
  const double light =
      signal <= 0.5 ? signal * signal / 3 : (std::exp((signal - 0.55991073) / 0.17883277) + 0.28466892) / 12;
  return light / kWhite;
}

double lightOfPq(double signal) {
  const double root = std::pow(signal, 1 / 78.84375);
  return std::pow(std::max(root - 0.8359375, 0.0) / (18.8515625 - 18.6875 * root), 1 / 0.1593017578125) * 10000 / 203;
}

// Leaves shadows and midtones as they are, and rolls the highlights off towards 1.
Vec3 withShoulder(const Vec3& light) {
  constexpr float kKnee = 0.5F;
  const float peak = std::max({light.r, light.g, light.b});
  return peak <= kKnee ? light : light * (1 - (1 - kKnee) * (1 - kKnee) / (peak + 1 - 2 * kKnee)) / peak;
}

}  // namespace

ByteImage toneMappedFrame(const ByteImage& frame, HdrTransfer transfer) {
  constexpr int kLevels = 65536;
  constexpr double kTop = kLevels - 1;
  std::vector<float> lights(kLevels);
  std::vector<uint8_t> encoded(kLevels);
  for (int level = 0; level < kLevels; ++level) {
    lights[level] =
        static_cast<float>(transfer == HdrTransfer::Hlg ? lightOfHlg(level / kTop) : lightOfPq(level / kTop));
    encoded[level] = byteFromUnit(srgbFromLinear(level / kTop));
  }
  const Mat3 srgbFromWide(1.6605F, -0.1246F, -0.0182F, -0.5876F, 1.1329F, -0.1006F, -0.0728F, -0.0083F, 1.1187F);
  ByteImage result(frame.width, frame.height, 3);
  parallelTasks(frame.height, [&](size_t row, int /*worker*/) {
    const int y = static_cast<int>(row);
    for (int x = 0; x < frame.width; ++x) {
      const uint8_t* bytes = frame.pixel(x, y);
      const Vec3 wide(lights[bytes[0] << 8 | bytes[1]], lights[bytes[2] << 8 | bytes[3]],
                      lights[bytes[4] << 8 | bytes[5]]);
      const Vec3 shown = withShoulder(glm::max(srgbFromWide * wide, 0.0F));
      for (int channel = 0; channel < 3; ++channel)
        result.pixel(x, y)[channel] = encoded[static_cast<size_t>(shown[channel] * kTop)];
    }
  });
  return result;
}

}  // namespace terrazzo
