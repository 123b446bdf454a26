// Turns an object into instances, by evaluating its clip, flip-book or deformation. Only scene/ uses this.
#pragma once

#include <map>
#include <tuple>

#include "terrazzo/scene/scene.h"

namespace terrazzo {

// Use one of these for all the objects of a frame. Objects that play the same clip at the same time share one pose.
class Poses {
 public:
  // The object must have an asset. Throws Error.
  void addInstances(const PlacedObject& placed, std::vector<Instance>& instances);

 private:
  using Parts = std::vector<Asset::Part>;

  // The result is valid until the next call.
  const Parts& partsOf(const PlacedObject& placed);

  std::shared_ptr<const Asset> frame_;
  std::map<std::tuple<const Asset*, size_t, double>, Parts> poses_;
};

}  // namespace terrazzo
