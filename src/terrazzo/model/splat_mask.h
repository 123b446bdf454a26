// Chooses some of the splats or points of a model, without copying the model.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "terrazzo/core/parallel.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

// One bit for each primitive of a model.
class SplatMask {
 public:
  static constexpr size_t kWordBits = 32;

  // Calls isChosen(index) once for each primitive, on all threads.
  SplatMask(size_t size, const auto& isChosen) : size_(size), words_((size + kWordBits - 1) / kWordBits) {
    static_assert(kSplatsPerTask % kWordBits == 0, "two tasks must not share a word");
    parallelRanges(size, kSplatsPerTask, [&](size_t begin, size_t end) {
      for (size_t first = begin; first < end; first += kWordBits) {
        uint32_t word = 0;
        for (size_t bit = 0; bit < std::min(kWordBits, end - first); ++bit)
          word |= static_cast<uint32_t>(static_cast<bool>(isChosen(first + bit))) << bit;
        words_[first / kWordBits] = word;
      }
    });
    count_ = countBits();
  }

  // The first primitive has the lowest bit of the first word.
  static bool bitOf(std::span<const uint32_t> words, size_t index) {
    return (words[index / kWordBits] >> (index % kWordBits) & 1) != 0;
  }

  bool has(size_t index) const { return bitOf(words_, index); }
  size_t size() const { return size_; }
  size_t count() const { return count_; }  // of those that are chosen
  std::span<const uint32_t> words() const { return words_; }

  // Returns the indices of the chosen primitives in rising order, or of an even sample of at most `most` of them.
  std::vector<size_t> indices(size_t most = SIZE_MAX) const;

 private:
  size_t countBits() const;

  size_t size_;
  std::vector<uint32_t> words_;
  size_t count_ = 0;
};

inline bool takesMask(const Model& model) {
  return !std::holds_alternative<Mesh>(model) && !std::holds_alternative<Anchors>(model);
}

inline bool masksOut(const Instance& instance, size_t index) { return instance.mask && !instance.mask->has(index); }

// Throws Error if the instance's mask does not fit its model.
void validateMask(const Instance& instance);

// Returns the instance with a model of only the chosen primitives, and with no mask. A deformation is baked too.
Instance withMaskBaked(Instance instance);

}  // namespace terrazzo
