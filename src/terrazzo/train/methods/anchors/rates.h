// The learning rates of anchors and of their decoder.
#pragma once

#include <cstddef>
#include <vector>

namespace terrazzo::train::anchor {

// For each value of a run.
struct StepSizes {
  std::vector<float> rates;
  std::vector<float> lowest;
  std::vector<float> highest;
  float boost = 0;  // the first step is this many lengths longer; that falls by a factor of e in 25 steps

  void resize(size_t count) {
    for (std::vector<float>* values : {&rates, &lowest, &highest}) values->resize(count);
  }
  void set(size_t first, size_t count, double rate, float low, float high) {
    for (size_t i = first; i < first + count; ++i) {
      rates[i] = static_cast<float>(rate);
      lowest[i] = low;
      highest[i] = high;
    }
  }
};

// The floats of Adam's state for a run: the means, the mean squares, and what the weights in each sum to.
constexpr size_t momentCount(size_t values) { return 2 * values + 2; }

struct Rates {
  StepSizes row;          // for each value of an anchor's row
  StepSizes backdropRow;  // the same for an anchor of the backdrop
  StepSizes weights;      // for each weight of the decoder
};

}  // namespace terrazzo::train::anchor
