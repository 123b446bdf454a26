#include "terrazzo/model/splat_mask.h"

#include <bit>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/model/deformation.h"
#include "terrazzo/model/edit/subset.h"

namespace terrazzo {

std::vector<size_t> SplatMask::indices(size_t most) const {
  const size_t stride = count_ <= most ? 1 : (count_ + most - 1) / most;
  std::vector<size_t> result;
  result.reserve(count_ / stride + 1);
  size_t toSkip = 0;
  for (size_t word = 0; word < words_.size(); ++word) {
    for (uint32_t bits = words_[word]; bits != 0; bits &= bits - 1, --toSkip) {
      if (toSkip > 0) continue;
      result.push_back(word * kWordBits + std::countr_zero(bits));
      toSkip = stride;
    }
  }
  return result;
}

size_t SplatMask::countBits() const {
  size_t count = 0;
  for (const uint32_t word : words_) count += std::popcount(word);
  return count;
}

void validateMask(const Instance& instance) {
  if (instance.mask && (!takesMask(*instance.model) || instance.mask->size() != primitiveCount(*instance.model)))
    throw Error("an instance's mask was made for another model");
}

Instance withMaskBaked(Instance instance) {
  instance = withDeformationBaked(std::move(instance));
  validateMask(instance);
  if (const auto mask = std::exchange(instance.mask, nullptr))
    instance.model = sharedSubsetOf(instance.model, mask->indices(), kMaxShDegree);
  return instance;
}

}  // namespace terrazzo
