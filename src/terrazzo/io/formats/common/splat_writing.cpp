#include "terrazzo/io/formats/common/splat_writing.h"

#include <fmt/format.h>

#include <mutex>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/model/edit/bake.h"

namespace terrazzo {

SharedModel onlySplats(std::span<const Instance> instances, std::string_view holder, Losses& losses) {
  SharedModel splats = bakedGaussians(instances, losses.leftOut);
  if (!splats) throw Error(fmt::format("there are no Gaussian splats to write, and {} holds nothing else", holder));
  reportOtherKinds(instances, *splats, holder, losses.leftOut);
  if (!allFinite<Vec3>(std::get<Gaussians>(*splats).positions)) {
    throw Error("a splat's position is NaN, or too large for a float");
  }
  return splats;
}

void packInParallel(size_t count, size_t grain, Losses& losses, const std::function<Clips(size_t, size_t)>& pack) {
  std::mutex mutex;
  parallelRanges(count, grain, [&](size_t begin, size_t end) {
    const Clips clips = pack(begin, end);
    const std::lock_guard lock(mutex);
    losses.clipped["position"] += clips.position;
    losses.clipped["scale"] += clips.scale;
    losses.clipped["color"] += clips.color;
    losses.clipped["sh"] += clips.sh;
  });
}

}  // namespace terrazzo
