// The CPU's learner of neural anchors.
#pragma once

#include <optional>

#include "terrazzo/train/cpu/anchors/backward.h"
#include "terrazzo/train/cpu/cpu_learner.h"
#include "terrazzo/train/methods/anchors/scaffold.h"
#include "terrazzo/train/methods/workspace.h"

namespace terrazzo::train::anchor {

class CpuAnchorLearner final : public CpuLearner<Scaffold, Rates> {
 public:
  explicit CpuAnchorLearner(const Workspace& workspace) : CpuLearner({}), workspace_(workspace) {}

  size_t count() const override { return state().size(); }
  void releaseWorkingMemory() override;

 private:
  const Frame& forward(const Camera& camera, const Stage& stage, cpu::Detail layers) override;
  void backward(const cpu::FrameGradient& gradient, const StepRequest& request, const Rates& rates,
                StepResult& result) override;
  void dropPackedCopy() override { packed_.reset(); }

  void update(const AnchorGradient& gradient, const Rates& rates);
  void recordDensificationStats(const AnchorGradient& gradient);

  const Workspace& workspace_;
  DrawList fixed_;  // the workspace's, with the proxy as an occluder
  std::optional<PackedAnchors> packed_;
  cpu::DecodedAnchors decoded_;
  cpu::DifferentiableRenderer renderer_;
  AnchorBackward backward_;
};

}  // namespace terrazzo::train::anchor
