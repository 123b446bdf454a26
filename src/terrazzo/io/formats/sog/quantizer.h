// Scalar quantization to the 256 levels with the least weighted squared error, found by dynamic programming on a fine
// histogram.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

namespace terrazzo::sog {

// Values further from zero would share bins that are too wide.
inline constexpr float kMaxQuantized = 100;

class Histogram {
 public:
  struct Bin {
    double weight = 0;
    double sum = 0;  // of weight times value
  };
  static constexpr size_t kBins = 16384;

  // Bins widen away from zero, so that no outlier coarsens the rest. They are 0.0005 wide at 0, and 0.004 at 8.
  static size_t binOf(float value) {
    constexpr float kKnee = 4;
    return static_cast<size_t>((value / (kKnee + std::abs(value)) + 1) * (kBins / 2.0F));
  }

  // `value` is within kMaxQuantized of zero, and `weight` is positive.
  void add(float value, double weight) {
    Bin& bin = bins_[binOf(value)];
    bin.weight += weight;
    bin.sum += weight * value;
  }
  const std::vector<Bin>& bins() const { return bins_; }

 private:
  std::vector<Bin> bins_ = std::vector<Bin>(kBins);
};

class Quantizer {
 public:
  explicit Quantizer(const Histogram& histogram);

  const std::array<float, 256>& levels() const { return levels_; }  // in ascending order

  // `value` must have been added to the histogram.
  uint8_t byteOf(float value) const { return byteOfBin_[Histogram::binOf(value)]; }

 private:
  std::array<float, 256> levels_{};
  std::vector<uint8_t> byteOfBin_;
};

}  // namespace terrazzo::sog
