// Random numbers that depend only on a seed and a place in the run, so that a checkpoint need not hold a generator.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

namespace terrazzo::train {

// SplitMix64, which gives the same numbers with any standard library.
class Random {
 public:
  enum Purpose {
    kViewOrder,
    kBackground,
    kInitialPoints,
    kGuesses,
    kFreeSpace,
    kShapes,
    kDensification,
    kGaps,
    kStereoPoints,
    kDrawnViews
  };

  Random(uint64_t seed, Purpose purpose, uint64_t index) : state_(seed) {
    state_ = next() + purpose;
    state_ = next() + index;
  }

  uint64_t next() {
    uint64_t bits = state_ += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits ^ bits >> 31;
  }

  // Returns a number from 0 to just under 1.
  float unit() { return static_cast<float>(next() >> 40) * 0x1p-24F; }

  std::vector<uint32_t> permutation(size_t count) {
    std::vector<uint32_t> order(count);
    std::iota(order.begin(), order.end(), 0);
    for (size_t left = count; left > 1; --left) std::swap(order[left - 1], order[next() % left]);
    return order;
  }

 private:
  uint64_t state_;
};

}  // namespace terrazzo::train
