#include "terrazzo/scene/output/layer_files.h"

#include <algorithm>

#include "terrazzo/core/alpha.h"
#include "terrazzo/core/color.h"
#include "terrazzo/io/file.h"
#include "terrazzo/io/image_file.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

constexpr int kRgb = 3;
constexpr int kRgba = 4;

double straightValue(double overBlack, double alpha) { return alpha > 0 ? overBlack / alpha : 0; }

// Alpha is divided out in floats, since 8 bits would leave a faint pixel no colour to recover.
ByteImage withStraightAlpha(const FloatImage& overBlack) {
  ByteImage straight(overBlack.width, overBlack.height, kRgba);
  for (size_t first = 0; first < overBlack.values.size(); first += kRgba) {
    const float alpha = overBlack.values[first + kRgb];
    for (size_t index = first; index < first + kRgb; ++index) {
      straight.values[index] = byteFromUnit(straightValue(overBlack.values[index], alpha));
    }
    straight.values[first + kRgb] = byteFromUnit(alpha);
  }
  return straight;
}

// By convention, EXR holds linear light with premultiplied alpha.
FloatImage inLinearLight(const FloatImage& encoded, bool keepAlpha) {
  FloatImage linear(encoded.width, encoded.height, keepAlpha ? kRgba : kRgb);
  for (size_t pixel = 0; pixel < encoded.values.size() / kRgba; ++pixel) {
    const float* from = &encoded.values[pixel * kRgba];
    float* to = &linear.values[pixel * linear.channels];
    const float alpha = keepAlpha ? from[kRgb] : 1;
    for (int channel = 0; channel < kRgb; ++channel) {
      to[channel] = static_cast<float>(alpha * linearFromSrgb(straightValue(from[channel], alpha)));
    }
    if (keepAlpha) to[kRgb] = alpha;
  }
  return linear;
}

bool isExr(const fs::path& path) { return lowerCaseExtension(path) == ".exr"; }

}  // namespace

Layers layersToDraw(Layers wanted, const fs::path& image, bool alpha) {
  const bool hasColor = wanted.color || wanted.floatColor;
  wanted.floatColor = hasColor && (alpha || isExr(image));
  wanted.color = hasColor && !wanted.floatColor;
  return wanted;
}

ByteImage colorBytes(const Frame& frame, bool alpha) {
  return alpha ? withStraightAlpha(frame.floatColor) : withoutAlpha(frame.color);
}

std::vector<fs::path> writeLayers(const fs::path& image, const Frame& frame, bool alpha, bool idsInPng) {
  std::vector<fs::path> written;
  if (!frame.floatColor.empty() && isExr(image)) {
    writeImage(written.emplace_back(image), inLinearLight(frame.floatColor, alpha));
  } else if (!frame.color.empty() || !frame.floatColor.empty()) {
    writeImage(written.emplace_back(image), colorBytes(frame, alpha));
  }
  const auto writeBeside = [&](const char* suffix, const auto& layer) {
    if (!layer.empty()) writeImage(written.emplace_back(fs::path(image).replace_extension(suffix)), layer);
  };
  writeBeside(".depth.exr", frame.depth);
  writeBeside(".normal.exr", frame.normal);
  writeBeside(idsInPng ? ".id.png" : ".id.exr", frame.id);
  return written;
}

}  // namespace terrazzo
