// The CPU's learner of SH textures.
#pragma once

#include "terrazzo/render/cpu/backward/sh_texture_renderer.h"
#include "terrazzo/train/cpu/cpu_learner.h"
#include "terrazzo/train/methods/sh_mesh/texels.h"

namespace terrazzo::train {

class CpuTexelLearner final : public CpuLearner<TexturedMesh, TexelRate> {
 public:
  CpuTexelLearner() : CpuLearner({}) {}

  size_t count() const override { return state().texels.coverage.size(); }
  void releaseWorkingMemory() override { renderer_.reset(); }

 private:
  const Frame& forward(const Camera& camera, const Stage& stage, cpu::Detail layers) override;
  void backward(const cpu::FrameGradient& gradient, const StepRequest& request, const TexelRate& rate,
                StepResult& result) override;
  void dropPackedCopy() override {}  // the renderer reads the texels where they are

  std::vector<FaceResidual> faceResiduals();

  std::unique_ptr<cpu::ShTextureRenderer> renderer_;
  std::vector<Vec2> faceSums_;  // each face's pixels and squared error; all are zero between steps
};

}  // namespace terrazzo::train
