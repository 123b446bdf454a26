// The instances that an object shows at a time. Only scene/ uses this.
#pragma once

#include <map>
#include <tuple>

#include "terrazzo/scene/scene.h"

namespace terrazzo {

// For the objects of one frame. Those that play a clip in step share one pose.
class Poses {
 public:
  // `placed` has an asset. Throws Error.
  void addInstances(const PlacedObject& placed, std::vector<Instance>& instances);

 private:
  using Parts = std::vector<Asset::Part>;

  // The result holds until the next call.
  const Parts& partsOf(const PlacedObject& placed);

  std::shared_ptr<const Asset> frame_;
  std::map<std::tuple<const Asset*, size_t, double>, Parts> poses_;
};

}  // namespace terrazzo
