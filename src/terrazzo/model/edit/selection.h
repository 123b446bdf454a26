// Filters the primitives of an instance in several passes, and counts what each pass drops.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

// How many primitives were dropped, by reason.
using Dropped = std::map<std::string, size_t>;

// The indices of the primitives that are still kept. The model is copied only once, by result().
class Selection {
 public:
  explicit Selection(Instance instance);

  const Model& model() const { return *instance_.model; }
  const std::vector<size_t>& kept() const { return kept_; }
  float opacity() const { return instance_.opacity; }

  // The centre of a primitive, in world space.
  Vec3d center(size_t index) const;

  // Calls drops(index) for each kept primitive in order, and drops those for which it returns true.
  void dropIf(std::string_view reason, Dropped& dropped, const auto& drops) {
    if (const size_t count = std::erase_if(kept_, drops); count > 0)
      dropped[noun() + " " + std::string(reason)] += count;
  }

  Instance result(int maxShDegree) const;

 private:
  std::string noun() const;

  Instance instance_;
  std::vector<size_t> kept_;
};

}  // namespace terrazzo
