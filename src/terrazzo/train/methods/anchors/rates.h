// The learning rates of anchors and of their decoder.
#pragma once

#include <cstddef>
#include <vector>

namespace terrazzo::train::anchor {

// A learning rate and bounds for each value of an array.
struct BoundedRates {
  std::vector<float> rates;
  std::vector<float> lowest;
  std::vector<float> highest;
  // The first step is 1 + boost times as long. The excess falls by a factor of e every 25 steps.
  float boost = 0;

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

// Returns how many floats Adam keeps for an array: the first moments, the second moments, and the bias correction of
// each.
constexpr size_t momentCount(size_t values) { return 2 * values + 2; }

struct Rates {
  BoundedRates row;          // for each value of an anchor's row
  BoundedRates backdropRow;  // the same for an anchor of the backdrop
  BoundedRates weights;      // for each weight of the decoder
};

}  // namespace terrazzo::train::anchor
