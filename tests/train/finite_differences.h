// Finite differences of a loss that is a weighted sum of every value of every layer.
#pragma once

#include <cmath>

#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/frame.h"

namespace terrazzo::test {

// The values that a FrameGradient is taken with respect to.
inline cpu::FrameGradient valuesOf(const Frame& frame) {
  cpu::FrameGradient values{frame.floatColor, frame.depth, {frame.spread.width, frame.spread.height, 4}};
  for (size_t i = 0; i < values.surface.values.size(); ++i) {
    const float* spread = &frame.spread.values[i / 4 * 2];
    values.surface.values[i] = i % 4 == 3 ? spread[0] : spread[1] * frame.normal.values[i / 4 * 3 + i % 4];
  }
  return values;
}

// This is the difference over one step. A pixel jumps where a splat falls under 1/255 or passes a mesh. So, unless
// `withJumps`, each value that is not smooth takes the smaller of its two sides.
inline double weightedChange(const cpu::FrameGradient& behind, const cpu::FrameGradient& base,
                             const cpu::FrameGradient& ahead, const cpu::FrameGradient& weights, bool withJumps) {
  double sum = 0;
  for (const auto layer : {&cpu::FrameGradient::color, &cpu::FrameGradient::depth, &cpu::FrameGradient::surface}) {
    for (size_t i = 0; i < (base.*layer).values.size(); ++i) {
      const double forward = (ahead.*layer).values[i] - (base.*layer).values[i];
      const double backward = (base.*layer).values[i] - (behind.*layer).values[i];
      const double smaller = std::abs(forward) < std::abs(backward) ? forward : backward;
      const bool smooth = withJumps || std::abs(forward - backward) < 2e-6 + 0.05 * std::abs(smaller);
      sum += (weights.*layer).values[i] * (smooth ? (forward + backward) / 2 : smaller);
    }
  }
  return sum;
}

}  // namespace terrazzo::test
