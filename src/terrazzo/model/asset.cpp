#include "terrazzo/model/asset.h"

#include <fmt/core.h>

#include "terrazzo/core/error.h"
#include "terrazzo/model/rig.h"

namespace terrazzo {

std::vector<Asset::Part> Asset::partsAt(size_t clip, double time) const {
  if (!rig || clip >= rig->clips.size()) throw Error(fmt::format("there is no clip {}", clip));
  return RigPose(*rig, rig->clips[clip], time).parts();
}

}  // namespace terrazzo
