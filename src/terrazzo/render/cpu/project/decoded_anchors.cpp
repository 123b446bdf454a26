#include "terrazzo/render/cpu/project/decoded_anchors.h"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/cull/cull.h"
#include "terrazzo/render/cpu/simd/no_denormals.h"

namespace terrazzo::cpu {

void DecodedAnchors::place(const PackedAnchors& packed, const Instance& instance, const Camera& camera,
                           const ModelPlacement& placement) {
  draw_ = {placeAnchors(*packed.model, instance, camera), &packed, placement,
           camera.lens.projection == Projection::Orthographic};
}

void DecodedAnchors::useProxy(const DepthPyramid& proxy, float margin) {
  assert(draw_.packed != nullptr && "call place() before useProxy()");
  draw_.proxy = &proxy;
  draw_.extraMargin = draw_.marginBeyond(margin);
}

void DecodedAnchors::decode(const Draws& draws, uint32_t index, std::vector<VisibleGroup>& visible,
                            GroupCounts& counts) {
  constexpr size_t kBatchesPerTask = 32;
  assert(draw_.packed != nullptr && "call place() before decode()");
  const Anchors& model = *draw_.packed->model;
  groups_.clear();
  cullGroups(draws, draw_.packed->bounds, draw_.placement, index, groups_, counts,
             {.dropsHidden = !draws.view.onlyHidden});
  chosen_.clear();
  chooseAnchors(draw_, draws, groups_, false, chosen_);
  culledLanes_.clear();
  if (draws.view.onlyHidden) addCulled(draws);

  const size_t each = model.splatsEach;
  if (const size_t needed = batches() * each; needed > splats_.bounds.size())
    splats_ = PackedSplats(SplatShape::Gaussian, std::vector<uint32_t>((needed + needed / 2) * kLanes), 0, false);
  splats_.antialiased = model.antialiased;
  drawnSplats_.makeRoom(batches());
  parallelRanges(batches(), kBatchesPerTask, [this, each](size_t begin, size_t end) {
    const NoDenormals noDenormals;
    for (size_t i = begin; i < end; ++i) drawnSplats_[i] = decodeBatch(draw_, batch(i), i * each, splats_);
  });
  for (size_t i = 0; i < batches(); ++i) {
    for (uint32_t left = drawnSplats_[i]; left != 0; left &= left - 1)
      visible.push_back({index, static_cast<uint32_t>(i * each + std::countr_zero(left))});
  }
}

void DecodedAnchors::addCulled(const Draws& draws) {
  const size_t kept = count();
  chooseAnchors(draw_, draws, groups_, true, chosen_);
  for (size_t first = 0; first < count(); first += kLanes) {
    const size_t keptLanes = std::clamp<size_t>(kept, first, first + kLanes) - first;
    culledLanes_.insert(culledLanes_.end(), draw_.packed->model->splatsEach, kAllLanes >> keptLanes << keptLanes);
  }
}

}  // namespace terrazzo::cpu
