#include "terrazzo/io/dataset/frame_choice.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "terrazzo/core/maths.h"

namespace terrazzo {
namespace {

// Views that differ by less than this, as changeOfView() measures it, are near-duplicates.
constexpr double kLeastChangeOfView = 0.4;

// The geometric mean of the gradients' energy along their two principal directions, so that motion blur lowers it
// whichever way it runs.
double sharpnessOf(const ByteImage& grey) {
  int64_t xx = 0;
  int64_t yy = 0;
  int64_t xy = 0;
  for (int y = 0; y + 1 < grey.height; ++y) {
    const uint8_t* row = grey.pixel(0, y);
    const uint8_t* below = grey.pixel(0, y + 1);
    for (int x = 0; x + 1 < grey.width; ++x) {
      const int64_t falling = below[x + 1] - row[x];
      const int64_t rising = row[x + 1] - below[x];
      xx += falling * falling;
      yy += rising * rising;
      xy += falling * rising;
    }
  }
  const Vec3d mean = Vec3d(xx, yy, xy) / static_cast<double>(grey.values.size());
  return std::sqrt(std::max(mean.x * mean.y - mean.z * mean.z, 0.0));
}

ByteImage greyThumbnail(const ByteImage& grey) {
  constexpr int kSide = 64;
  const int cell = (std::max(grey.width, grey.height) + kSide - 1) / kSide;
  ByteImage small(grey.width / cell, grey.height / cell, 1);
  for (int y = 0; y < small.height; ++y) {
    for (int x = 0; x < small.width; ++x) {
      int sum = 0;
      for (int row = 0; row < cell; ++row)
        sum = std::accumulate(grey.pixel(x * cell, y * cell + row), grey.pixel((x + 1) * cell, y * cell + row), sum);
      *small.pixel(x, y) = static_cast<uint8_t>(sum / (cell * cell));
    }
  }
  return small;
}

// Returns the motion, roughly in pixels, that is left after this shift and the best further fraction of a pixel, as
// Lucas and Kanade find it. A change of brightness does not count.
double motionAfterShift(const ByteImage& first, const ByteImage& second, int shiftX, int shiftY) {
  constexpr int kMargin = 2;
  Mat3d normal(1e-6);
  Vec3d projected(0);
  double squares = 0;
  double contrast = 1;
  for (int y = kMargin; y < first.height - kMargin; ++y) {
    for (int x = kMargin; x < first.width - kMargin; ++x) {
      const uint8_t* one = first.pixel(x, y);
      const uint8_t* other = second.pixel(x + shiftX, y + shiftY);
      const auto slope = [&](int step) { return (one[step] - one[-step] + other[step] - other[-step]) / 4.0; };
      const Vec3d terms(slope(1), slope(first.width), 1);
      const double difference = *one - *other;
      normal += glm::outerProduct(terms, terms);
      projected += terms * difference;
      squares += difference * difference;
      const Vec2d forward(one[1] - *one, one[first.width] - *one);
      contrast += glm::dot(forward, forward) + 1;  // noise and rounding are no motion, even on a plain wall
    }
  }
  Vec3d fit = glm::inverse(normal) * projected;
  fit = Vec3d(glm::clamp(Vec2d(fit), -0.5, 0.5), fit.z);
  return std::sqrt(std::max(squares - 2 * glm::dot(fit, projected) + glm::dot(fit, normal * fit), 0.0) / contrast);
}

// A hand that holds still shifts the picture a little, so a shift of about 2% of its side is no change.
double changeOfView(const FrameSummary& first, const FrameSummary& second) {
  double least = kInfinity;
  if (first.thumbnail.width != second.thumbnail.width || first.thumbnail.height != second.thumbnail.height)
    return least;
  for (int y = -1; y <= 1; ++y) {
    for (int x = -1; x <= 1; ++x) least = std::min(least, motionAfterShift(first.thumbnail, second.thumbnail, x, y));
  }
  return least;
}

// Blur is a dip between sharper frames. A turn towards a plain wall lowers the sharpness too, but it then stays low.
bool isBlurred(std::span<const FrameSummary> frames, size_t index, size_t reach) {
  const auto sharpest = [](std::span<const FrameSummary> side) {
    return side.empty() ? kInfinity : std::ranges::max_element(side, {}, &FrameSummary::sharpness)->sharpness;
  };
  const double around = std::min(sharpest(frames.first(index).last(std::min(reach, index))),
                                 sharpest(frames.subspan(index + 1, std::min(reach, frames.size() - index - 1))));
  return frames.size() > 1 && frames[index].sharpness < around / 2;
}

std::vector<size_t> sharpestOfEachView(std::span<const FrameSummary> frames, double frameRate) {
  constexpr double kBlank = 0.01;
  const auto reach = static_cast<size_t>(std::max(frameRate / 4, 4.0));
  std::vector<size_t> sharpest;
  size_t start = 0;
  for (size_t index = 0; index < frames.size(); ++index) {
    if (frames[index].sharpness < kBlank || isBlurred(frames, index, reach)) continue;
    if (sharpest.empty() || changeOfView(frames[start], frames[index]) >= kLeastChangeOfView) {
      start = index;
      sharpest.push_back(index);
    } else if (frames[index].sharpness > frames[sharpest.back()].sharpness) {
      sharpest.back() = index;
    }
  }
  return sharpest;
}

}  // namespace

FrameSummary summarizeFrame(const ByteImage& grey) { return {sharpnessOf(grey), greyThumbnail(grey)}; }

std::vector<DistinctFrame> distinctFrames(std::span<const FrameSummary> frames, double frameRate) {
  constexpr double kLargestChange = 1.5;  // the measure cannot tell larger motions apart
  std::vector<DistinctFrame> distinct;
  for (const size_t number : sharpestOfEachView(frames, frameRate)) {
    DistinctFrame frame{number, frames[number].sharpness, 1};
    if (!distinct.empty()) {
      DistinctFrame& last = distinct.back();
      const double change = changeOfView(frames[last.number], frames[number]);
      // The sharpest frames of two runs may lie side by side.
      if (change < kLeastChangeOfView) {
        if (frame.sharpness > last.sharpness) last = {number, frame.sharpness, last.step};
        continue;
      }
      const double seconds = static_cast<double>(number - last.number) / std::max(frameRate, 1.0);
      frame.step = std::min(change, kLargestChange) + std::min(seconds, 1.0) / 2;
    }
    distinct.push_back(frame);
  }
  return distinct;
}

std::vector<size_t> spreadFrames(std::span<const DistinctFrame> frames, size_t count) {
  count = std::min(count, frames.size());
  std::vector<double> reached{0};
  for (const DistinctFrame& frame : frames) reached.push_back(reached.back() + frame.step);
  std::vector<size_t> chosen;
  for (size_t begin = 0; chosen.size() < count;) {
    const size_t left = count - chosen.size();
    const double length = (reached.back() - reached[begin]) / static_cast<double>(left);
    size_t end = begin + 1;
    while (end + left <= frames.size() && (reached[end] + reached[end + 1]) / 2 < reached[begin] + length) ++end;
    const auto merit = [&](size_t index) {
      const double offset = ((reached[index] + reached[index + 1]) / 2 - reached[begin]) / length - 0.5;
      return frames[index].sharpness / (1 + offset * offset);
    };
    size_t best = begin;
    for (; begin < end; ++begin) {
      if (merit(begin) > merit(best)) best = begin;
    }
    chosen.push_back(best);
  }
  return chosen;
}

}  // namespace terrazzo
