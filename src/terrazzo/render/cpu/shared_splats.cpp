#include "terrazzo/render/cpu/shared_splats.h"

#include <tuple>

namespace terrazzo::cpu {

void SharedSplats::compare(const Pass& pass, const ProjectedSplats& projected, size_t bins) {
  std::vector<Instance> splats;
  std::vector<uint32_t> ids;
  for (const Instance& instance : pass.instances) {
    if (std::holds_alternative<Mesh>(*instance.model)) continue;
    splats.push_back(instance);
    ids.push_back(instance.id);
  }
  const auto fieldsOf = [](const Camera& own) {
    return std::tie(own.position, own.worldFromCamera, own.width, own.height, own.focal, own.principal, own.nearPlane,
                    own.lens);
  };
  const std::pair with(projected.withSurfaces, projected.withPlanes);
  if (repeats_ >= 0 && fieldsOf(camera_) == fieldsOf(pass.camera) && with == withSurfacesAndPlanes_ && ids == ids_ &&
      splats_.are(splats)) {
    repeats_ = std::min(repeats_ + 1, 2);
    bins_.resize(bins);
    return;
  }
  repeats_ = 0;
  camera_ = pass.camera;
  splats_ = DrawnInstances(splats);
  ids_ = std::move(ids);
  withSurfacesAndPlanes_ = with;
}

void SharedSplats::offer(size_t bin, SortedEntries& sorted) {
  if (repeats_ != 1) return;
  sortEntries(sorted);
  bins_[bin].assign(sorted.begin(), sorted.end());
}

}  // namespace terrazzo::cpu
