#include "terrazzo/render/cpu/backward/differentiable_renderer.h"

#include <algorithm>
#include <atomic>
#include <cassert>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/backward/solid_mesh.h"
#include "terrazzo/render/cpu/simd/no_denormals.h"

namespace terrazzo::cpu {
namespace {

template <size_t kCount>
void addPartialSums(const float* __restrict partial, float* __restrict sums) {
  const float peak = std::max(partial[kCount - 1], sums[kCount - 1]);
#pragma GCC unroll 20
  for (size_t i = 0; i < kCount; ++i) sums[i] += partial[i];
  if constexpr (kCount == sum::kTriangleCount) sums[sum::kPeakWeight] = peak;
}

}  // namespace

const Frame& DifferentiableRenderer::draw(const LearnedSplats& learned, const DrawList& fixed, const Camera& camera,
                                          Detail detail) {
  camera.validate();
  if (!camera.lens.isPlainPinhole()) throw Error("gradients need a pinhole camera without distortion");
  learned_ = learned;
  pass_ = {fixed.instances, camera, fixed.background, lightsInCameraFrame(fixed, camera)};
  pass_.occluders = fixed.occluders;
  pass_.maxSplatAlpha = learned.maxAlpha;
  if (learned.solid) {
    instances_ = fixed.instances;
    instances_.emplace_back(Instance{share(solidMesh(*learned.packed))}).worldFromModel[3] = Vec4d(learned.origin, 1);
    pass_.instances = instances_;
  }
  const bool withSurface = detail == Detail::Surface;
  fitFrame(camera,
           {.color = false,
            .floatColor = true,
            .depth = detail != Detail::Color,
            .normal = withSurface,
            .spread = withSurface},
           frame_);
  pipeline_.draw(pass_, &learned, frame_);
  return frame_;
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
  blendBackward(gradient);
  findShownGroups(sumCount);

  constexpr size_t kGroupsPerTask = 128;
  const auto project = learned_.solid                       ? projectSolidTrianglesBackward
                       : shape == SplatShape::TriangleSplat ? projectSoftTrianglesBackward
                                                            : projectGaussiansBackward;
  motions_.resize((shown_.size() + kGroupsPerTask - 1) / kGroupsPerTask);
  parallelRanges(shown_.size(), kGroupsPerTask, [&](size_t begin, size_t end) {
    const NoDenormals noDenormals;
    motions_[begin / kGroupsPerTask] =
        project({pipeline_.draws(), std::span(shown_).subspan(begin, end - begin), sumCount, learn});
  });
  MotionGradient whole;
  for (const MotionGradient& part : motions_)
    whole = {whole.rotation + part.rotation, whole.translation + part.translation};
  return whole;
}

void DifferentiableRenderer::blendBackward(const FrameGradient& gradient) {
  partials_.resize(threadCount());
  for (PartialSums& partials : partials_) {
    partials.slots.clear();
    partials.sums.clear();
  }
  bins_.assign(pipeline_.binCount(), {});
  pipeline_.revisitBins([&](Bin& bin, size_t index, int worker) {
    PartialSums& partials = partials_[worker];
    const size_t begin = partials.slots.size();
    if (learned_.solid) {
      rasterizeSolidBackward(bin, frame_, gradient.color, partials);
    } else {
      blendSplatsBackward(bin, frame_, gradient, partials);
    }
    bins_[index] = {worker, begin, partials.slots.size()};
  });
}

// Soft learned groups come last in the visible list. For solid triangles, a slot is the packed index itself.
void DifferentiableRenderer::findShownGroups(int sumCount) {
  const DrawsOfKind<SplatDraw>& splats = pipeline_.draws().splats;
  const size_t first =
      learned_.solid ? 0
                     : std::ranges::lower_bound(splats.visible, splats.draws.size() - 1, {}, &VisibleGroup::draw) -
                           splats.visible.begin();
  const size_t last = learned_.solid ? learned_.packed->bounds.size() : splats.visible.size();
  sums_.makeRoom(last * kLanes * sumCount);
  hasSums_.assign(last, 0);
  parallelRanges(last - first, (last - first) / threadCount() + 1, [&](size_t begin, size_t end) {
    static_assert(sum::kSolidCount == sum::kGaussianCount);
    if (sumCount == sum::kPlainGaussianCount) reducePartialSums<sum::kPlainGaussianCount>(first + begin, first + end);
    if (sumCount == sum::kGaussianCount) reducePartialSums<sum::kGaussianCount>(first + begin, first + end);
    if (sumCount == sum::kTriangleCount) reducePartialSums<sum::kTriangleCount>(first + begin, first + end);
  });
  shown_.clear();
  for (size_t place = first; place < last; ++place) {
    if (hasSums_[place] == 0) continue;
    shown_.push_back({learned_.solid ? static_cast<uint32_t>(place) : splats.visible[place].group,
                      &sums_[place * kLanes * sumCount]});
  }
}

// Adds the partial sums in the order of the bins, whichever thread made them, so that rounding is deterministic.
template <size_t kCount>
void DifferentiableRenderer::reducePartialSums(size_t firstGroup, size_t endGroup) {
  const NoDenormals noDenormals;
  std::vector<uint32_t> own;
  for (const BinRange& bin : bins_) {
    const int32_t* const slots = partials_[bin.worker].slots.begin();
    const float* const partials = partials_[bin.worker].sums.begin();
    own.resize(std::max(own.size(), bin.end - bin.begin));
    size_t count = 0;
    for (size_t i = bin.begin; i < bin.end; ++i) {
      own[count] = static_cast<uint32_t>(i - bin.begin);
      count += static_cast<size_t>(slots[i]) / kLanes - firstGroup < endGroup - firstGroup ? 1 : 0;
    }
    for (const uint32_t index : std::span(own).first(count)) {
      const size_t slot = slots[bin.begin + index];
      if (std::exchange(hasSums_[slot / kLanes], 1) == 0)
        std::fill_n(&sums_[slot / kLanes * kLanes * kCount], kLanes * kCount, 0.0F);
      addPartialSums<kCount>(&partials[(bin.begin + index) * kCount], &sums_[slot * kCount]);
    }
  }
}

}  // namespace terrazzo::cpu
