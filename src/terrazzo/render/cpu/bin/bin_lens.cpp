#include "terrazzo/render/cpu/bin/bin_lens.h"

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/prepared/groups.h"

namespace terrazzo::cpu {

void BinLens::prepare(const Camera& camera, bool withRays, DerivedCache& cache) {
  if (const std::shared_ptr<const Camera> lens = cache.lensOf(camera); lens != lens_) {
    seen_ = cache.get<SeenPixels>(lens, [&] { return SeenPixels(camera); });
    rays_ = nullptr;
    lens_ = lens;
  }
  if (!withRays || rays_) return;
  cones_.assign(groupsFor(binCount()), {});
  rays_ = cache.get<LensRays>(lens_, [&] { return LensRays(camera); });
  parallelTasks(binCount(), [&](size_t bin, int) {
    const glm::ivec2 size(kBinWidth, kBinHeight);
    const glm::ivec2 first = glm::ivec2(bin % binsAcross(), bin / binsAcross()) * size;
    const LensRays::Cone cone = rays_->coneAround(first, glm::min(first + size, {camera.width, camera.height}));
    Cones& cones = cones_[bin / kLanes];
    for (int k = 0; k < 3; ++k) cones.axis[k][bin % kLanes] = cone.axis[k];
    cones.sine[bin % kLanes] = cone.sine;
    cones.cosine[bin % kLanes] = cone.cosine;
  });
}

}  // namespace terrazzo::cpu
