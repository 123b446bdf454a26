#include "terrazzo/scene/surface/solid_centers.h"

#include "terrazzo/model/edit/subset.h"
#include "terrazzo/model/primitives.h"
#include "terrazzo/model/splat_mask.h"

namespace terrazzo::surface {

std::vector<Vec3d> solidCenters(const Model& model, size_t stride) {
  constexpr float kLeastSolidOpacity = 0.3F;
  std::vector<Vec3d> centers;
  const auto addCenters = [&]<class Kind>(const Kind& kind) {
    for (size_t index = 0; index < kind.size(); index += stride) {
      if constexpr (Splats<Kind>) {
        if (kind.opacityLogits[index] < logitFromOpacity(kLeastSolidOpacity)) continue;
      }
      centers.push_back(centerOf(kind, index));
    }
  };
  std::visit(addCenters, model);
  return centers;
}

std::vector<Vec3d> solidCenters(std::vector<Instance> instances, size_t count) {
  size_t total = 0;
  for (Instance& instance : instances) {
    if (instance.mask) instance.model = sharedSubsetOf(instance.model, instance.mask->indices(count), 0);
    total += primitiveCount(*instance.model);
  }
  std::vector<Vec3d> points;
  for (const Instance& instance : instances) {
    const CutoutTest cutouts(instance.style.cutouts, Mat4d(1));
    for (const Vec3d& center : solidCenters(*instance.model, 1 + total / count)) {
      const Vec3d point = transformPoint(instance.worldFromModel, center);
      if (cutouts.keeps(point)) points.push_back(point);
    }
  }
  return points;
}

}  // namespace terrazzo::surface
