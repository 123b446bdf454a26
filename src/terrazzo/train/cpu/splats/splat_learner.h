// The CPU's learner of Gaussians and of triangle splats.
#pragma once

#include <cmath>
#include <numeric>
#include <optional>

#include "terrazzo/core/memory.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/backward/differentiable_renderer.h"
#include "terrazzo/render/cpu/simd/no_denormals.h"
#include "terrazzo/train/cpu/cpu_learner.h"
#include "terrazzo/train/methods/splats/columns.h"
#include "terrazzo/train/methods/splats/densification.h"
#include "terrazzo/train/methods/splats/rates.h"
#include "terrazzo/train/methods/workspace.h"

namespace terrazzo::train {

// This holds all that differs between the two kinds.
template <class Parameters>
struct SplatKernels {
  SplatShape shape;
  size_t firstSh;  // the table's first column of SH
  void (*pack)(const LaneTable&, size_t group, PackedSplats&);
  void (*update)(const cpu::SplatGradient&, const Parameters&, LaneTable&, PackedSplats&);
};

template <class Parameters>
class CpuSplatLearner final : public CpuLearner<LaneTable, Parameters> {
 public:
  CpuSplatLearner(const Workspace& workspace, const SplatKernels<Parameters>& kernels)
      : CpuLearner<LaneTable, Parameters>(
            LaneTable(splat::columnCount(kernels.firstSh, workspace.settings.learnedShDegree()))),
        workspace_(workspace),
        kernels_(kernels) {}

  size_t count() const override { return this->state().rows(); }

  void releaseWorkingMemory() override {
    packed_.reset();
    renderer_ = {};
  }

 private:
  const Frame& forward(const Camera& camera, const Stage& stage, cpu::Detail layers) override {
    if (!packed_) packAll();
    showBackdrop(!stage.hidesBackdrop);
    const double nearPlane = splat::kNearPlane * workspace_.extent;
    return renderer_.draw({&*packed_, workspace_.origin, stage.shDegree, nearPlane, stage.isSolid()}, workspace_.fixed,
                          camera, layers);
  }

  void backward(const cpu::FrameGradient& gradient, const StepRequest& /*request*/, const Parameters& parameters,
                StepResult& result) override {
    const cpu::MotionGradient motion = renderer_.backward(gradient, [&](const cpu::SplatGradient& group) {
      kernels_.update(group, parameters, this->state(), *packed_);
    });
    result.pose = {motion.rotation, motion.translation};
  }

  void dropPackedCopy() override { packed_.reset(); }

  // An update packs its whole group again, so this is needed before every frame.
  void showBackdrop(bool shows) {
    for (const uint32_t row : backdrop_) {
      const size_t group = row / kLanes;
      FloatLanes& log2Opacities = kernels_.shape == SplatShape::TriangleSplat ? packed_->triangles[group].log2Opacity
                                                                              : packed_->gaussians[group].log2Opacity;
      log2Opacities[row % kLanes] =
          shows ? std::log2(opacityFromLogit(this->state().at(row, splat::kLogit))) : -HUGE_VALF;
    }
  }

  void packAll() {
    constexpr size_t kGroupsPerTask = 256;
    returnFreedMemory();  // the new arrays may not fit the holes that the last ones, and densification, have left
    const LaneTable& table = this->state();
    std::vector<uint32_t> order(table.rows());
    std::iota(order.begin(), order.end(), 0);
    backdrop_ = splat::backdropRows(table);
    packed_.emplace(kernels_.shape, std::move(order), workspace_.settings.learnedShDegree(),
                    workspace_.settings.antialiased);
    parallelRanges(table.groups(), kGroupsPerTask, [&](size_t begin, size_t end) {
      const cpu::NoDenormals noDenormals;
      for (size_t group = begin; group < end; ++group) kernels_.pack(table, group, *packed_);
    });
  }

  const Workspace& workspace_;
  SplatKernels<Parameters> kernels_;
  std::optional<PackedSplats> packed_;
  std::vector<uint32_t> backdrop_;  // its rows, while packed_ is set
  cpu::DifferentiableRenderer renderer_;
};

}  // namespace terrazzo::train
