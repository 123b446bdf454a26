#include "terrazzo/model/asset.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/model/rig/rig.h"

namespace terrazzo {

std::vector<Asset::Part> Asset::partsAt(size_t clip, double time) const {
  if (!rig || clip >= rig->clips.size()) throw Error(fmt::format("there is no clip {}", clip));
  return RigPose(*rig, rig->clips[clip], time).parts();
}

Mesh joinedParts(std::span<const Asset::Part> parts, const Mat4d& newFromAsset) {
  Mesh whole;
  for (const Asset::Part& part : parts) {
    const auto first = static_cast<uint32_t>(whole.positions.size());
    const auto* mesh = std::get_if<Mesh>(part.model.get());
    const auto* cloud = std::get_if<PointCloud>(part.model.get());
    if (mesh == nullptr && cloud == nullptr) continue;
    const Mat4d newFromModel = newFromAsset * part.assetFromModel;
    for (const Vec3& position : mesh != nullptr ? mesh->positions : cloud->positions) {
      whole.positions.emplace_back(transformPoint(newFromModel, position));
    }
    if (mesh == nullptr) continue;
    for (const Triangle& triangle : mesh->triangles) whole.triangles.push_back(triangle + first);
  }
  return whole;
}

}  // namespace terrazzo
