// A union-find structure.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace terrazzo {

class DisjointSets {
 public:
  explicit DisjointSets(size_t items) : parents_(items) { std::iota(parents_.begin(), parents_.end(), 0); }

  // Returns the lowest item of the set that holds `item`.
  uint32_t rootOf(uint32_t item) {
    for (; parents_[item] != item; item = parents_[item]) parents_[item] = parents_[parents_[item]];
    return item;
  }

  // Returns false if they were in one set already.
  bool join(uint32_t first, uint32_t second) {
    first = rootOf(first);
    second = rootOf(second);
    parents_[std::max(first, second)] = std::min(first, second);
    return first != second;
  }

 private:
  std::vector<uint32_t> parents_;
};

}  // namespace terrazzo
