#include "terrazzo/render/cpu/backward/differentiable_renderer.h"

#include <algorithm>
#include <atomic>
#include <cassert>

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/backward/solid_mesh.h"
#include "terrazzo/render/cpu/simd/no_denormals.h"
#include "terrazzo/render/prepared/differentiable_pass.h"

namespace terrazzo::cpu {

const Frame& DifferentiableRenderer::draw(const LearnedSplats& learned, const DrawList& fixed, const Camera& camera,
                                          Detail detail) {
  pass_ = differentiablePass(fixed, camera, learned.maxAlpha);
  learned_ = learned;
  if (learned.solid) {
    instances_ = fixed.instances;
    instances_.emplace_back(Instance{share(solidMesh(*learned.packed))}).worldFromModel[3] = Vec4d(learned.origin, 1);
    pass_.instances = instances_;
  }
  fitLayers(camera, detail);
  pipeline_.draw(pass_, &learned, frame_);
  return frame_;
}

void DifferentiableRenderer::fitLayers(const Camera& camera, Detail detail) {
  spareColor_.fit(frame_.floatColor, true, camera.width, camera.height, 4);
  spareDepth_.fit(frame_.depth, detail != Detail::Color, camera.width, camera.height, 1);
  spareNormal_.fit(frame_.normal, detail == Detail::Surface, camera.width, camera.height, 3);
  spareSpread_.fit(frame_.spread, detail == Detail::Surface, camera.width, camera.height, 2);
  frame_.times = {};
  frame_.counts = {};
}

const Frame& DifferentiableRenderer::recolor(std::span<const Vec3> colors) {
  pipeline_.setLearnedColors(colors);
  pipeline_.revisitBins([&](Bin& bin, size_t, int) { drawBin(bin, frame_); });
  return frame_;
}

void DifferentiableRenderer::forEachOnScreen(const std::function<void(uint32_t, const ProjectedSplat&)>& visit) {
  const DrawsOfKind<SplatDraw>& splats = pipeline_.draws().splats;
  std::vector<std::atomic<bool>> isBinned(splats.visible.size() * kLanes);
  pipeline_.revisitBins([&](Bin& bin, size_t, int) {
    for (const Entry& entry : bin.splats) isBinned[entry.slot].store(true, std::memory_order_relaxed);
  });
  for (int32_t slot = 0; slot < std::ssize(isBinned); ++slot) {
    if (isBinned[slot] && &splats.drawOf(slot) == &splats.draws.back())
      visit(learned_.packed->fileIndices[splats.packedIndexOf(slot)], pipeline_.projected().records[slot]);
  }
}

MotionGradient DifferentiableRenderer::backward(const FrameGradient& gradient, const SplatGradientCallback& learn) {
  assert(learned_.packed != nullptr && "call draw() before backward()");
  const SplatShape shape = learned_.packed->shape;
  const int sumCount = learned_.solid          ? sum::kSolidCount
                       : gradient.withAbsMeans ? sum::kGaussianCount
                                               : sum::countFor(shape, gradient.detail());
  // Soft learned groups come last in the visible list. For solid triangles, a slot is the packed index itself.
  const DrawsOfKind<SplatDraw>& splats = pipeline_.draws().splats;
  const size_t firstLearned =
      learned_.solid ? 0
                     : std::ranges::lower_bound(splats.visible, splats.draws.size() - 1, {}, &VisibleGroup::draw) -
                           splats.visible.begin();
  partials_.reset(learned_.solid ? learned_.packed->bounds.size() : splats.visible.size(), sumCount);
  blendBackward(gradient);

  const auto project = learned_.solid                       ? projectSolidTrianglesBackward
                       : shape == SplatShape::TriangleSplat ? projectSoftTrianglesBackward
                                                            : projectGaussiansBackward;
  const size_t firstChunk = firstLearned / PartialSumStore::kGroupsPerChunk;
  motions_.resize(partials_.chunks() - firstChunk);
  parallelTasks(motions_.size(), [&](size_t task, int worker) {
    const NoDenormals noDenormals;
    const std::span<ShownGroup> all = partials_.addUp(firstChunk + task, worker);
    const std::span<ShownGroup> shown(std::ranges::lower_bound(all, firstLearned, {}, &ShownGroup::group), all.end());
    if (!learned_.solid) {
      for (ShownGroup& each : shown) each.group = splats.visible[each.group].group;
    }
    motions_[task] = project({pipeline_.draws(), shown, sumCount, learn});
  });
  MotionGradient whole;
  for (const MotionGradient& part : motions_)
    whole = {whole.rotation + part.rotation, whole.translation + part.translation};
  return whole;
}

void DifferentiableRenderer::blendBackward(const FrameGradient& gradient) {
  pipeline_.revisitBins([&](Bin& bin, size_t index, int worker) {
    partials_.addBin(index, worker, [&](PartialSums& partials) {
      if (learned_.solid) {
        rasterizeSolidBackward(bin, frame_, gradient.color, partials);
      } else {
        blendSplatsBackward(bin, frame_, gradient, partials);
      }
    });
  });
}

}  // namespace terrazzo::cpu
