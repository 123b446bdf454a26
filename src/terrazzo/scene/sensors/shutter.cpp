#include "terrazzo/scene/sensors/shutter.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo::sensors {
namespace {

void validateExposure(const Motion& motion, const Shutter& shutter) {
  if (!(shutter.exposure >= 0 && shutter.exposure <= 1 && shutter.readout >= 0 && shutter.readout <= 1))
    throw Error("exposure and readout are fractions of the motion, and must be from 0 to 1");
  if (shutter.samples < 1 || shutter.samples > Shutter::kMaxSamples)
    throw Error(fmt::format("an exposure must have from 1 to {} samples", Shutter::kMaxSamples));
  const Camera& a = motion.start.camera;
  const Camera& b = motion.end.camera;
  if (a.width != b.width || a.height != b.height || a.focal != b.focal || a.principal != b.principal ||
      a.lens != b.lens)
    throw Error("the two cameras of an exposure may differ only in their poses");
}

// When a row is open, counted in samples. Sample k stands for the time from k to k + 1.
struct Opening {
  double from;
  double length;

  bool centersOn(int sample) const { return static_cast<int>(from + length / 2) == sample; }

  double weightOf(int sample) const {
    constexpr double kInstant = 1e-6;
    if (length < kInstant) return centersOn(sample) ? 1 : 0;
    return std::max(0.0, std::min(from + length, sample + 1.0) - std::max<double>(from, sample)) / length;
  }
};

template <class Value>
void copyRow(const Image<Value>& from, int row, Image<Value>& to) {
  if (!from.empty()) std::copy_n(from.pixel(0, row), from.width * from.channels, to.pixel(0, row));
}

// Bytes are decoded by a table, which is far quicker, so floats are drawn only if they are asked for.
void addLight(const Frame& sample, int row, float weight, Vec4* sums) {
  for (int x = 0; x < sample.floatColor.width; ++x) {
    const float* own = sample.floatColor.pixel(x, row);
    sums[x] += weight * linearColor({own[0], own[1], own[2], own[3]});
  }
  for (int x = 0; x < sample.color.width; ++x) {
    const uint8_t* own = sample.color.pixel(x, row);
    sums[x] += weight * Vec4(linearFromByte(own[0]), linearFromByte(own[1]), linearFromByte(own[2]), own[3] / 255.0);
  }
}

void storeLight(std::span<const Vec4> sums, Frame& frame) {
  parallelRanges(sums.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t pixel = begin; pixel < end; ++pixel) {
      const Vec4 color = encodedColor(sums[pixel]);
      for (int c = 0; c < frame.color.channels; ++c) frame.color.values[4 * pixel + c] = byteFromUnit(color[c]);
      for (int c = 0; c < frame.floatColor.channels; ++c) frame.floatColor.values[4 * pixel + c] = color[c];
    }
  });
}

}  // namespace

void renderExposure(BatchRenderer& renderer, const Motion& motion, const Shutter& shutter, const Layers& layers,
                    Frame& frame, const ProgressListener& listener) {
  validateExposure(motion, shutter);
  const double duration = shutter.exposure + shutter.readout;
  if (duration == 0) return renderer.render(motion.drawListAt(0), motion.start.camera, layers, frame);
  const int width = motion.start.camera.width;
  const int height = motion.start.camera.height;
  const double step = duration / shutter.samples;

  Layers drawn = layers;
  drawn.color = layers.color && !layers.floatColor;
  std::vector<Vec4> sums(layers.color || layers.floatColor ? static_cast<size_t>(width) * height : 0, Vec4(0));
  Progress progress(listener, "Drawing", shutter.samples);
  Frame sample;
  for (int index = 0; index < shutter.samples; ++index) {
    const double share = (index + 0.5) * step;
    renderer.render(motion.drawListAt(share), motion.cameraAt(share), drawn, sample);
    if (index == 0) frame = sample;
    parallelTasks(height, [&](size_t task, int) {
      const int row = static_cast<int>(task);
      const Opening opening{shutter.readout * (row + 0.5) / height / step, shutter.exposure / step};
      const auto weight = static_cast<float>(opening.weightOf(index));
      if (weight > 0 && !sums.empty()) addLight(sample, row, weight, &sums[task * width]);
      if (!opening.centersOn(index)) return;
      for (const auto layer : {&Frame::depth, &Frame::medianDepth, &Frame::normal, &Frame::spread})
        copyRow(sample.*layer, row, frame.*layer);
      copyRow(sample.id, row, frame.id);
    });
    progress.advance();
  }
  if (layers.color) frame.color.resize(width, height, 4);
  storeLight(sums, frame);
}

}  // namespace terrazzo::sensors
