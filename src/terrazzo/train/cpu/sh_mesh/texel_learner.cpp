#include "terrazzo/train/cpu/sh_mesh/texel_learner.h"

#include <cassert>
#include <utility>

#include "terrazzo/train/cpu/sh_mesh/update_texels.h"

namespace terrazzo::train {

const Frame& CpuTexelLearner::forward(const Camera& camera, const Stage& /*stage*/, cpu::Detail /*layers*/) {
  assert(state().instance.model);
  if (!renderer_) renderer_ = std::make_unique<cpu::ShTextureRenderer>();
  return renderer_->draw(state().instance, camera);
}

void CpuTexelLearner::backward(const cpu::FrameGradient& gradient, const StepRequest& request, const TexelRate& rate,
                               StepResult& result) {
  renderer_->backward(gradient.color, [&](const cpu::TexelGradients& run) {
    state().texels.coverage.pager.keepToCap();
    updateTexels(run, rate, state().texels);
  });
  if (request.residuals == Residuals::PerFace) result.faces = faceResiduals();
}

// The gradient of the smooth L1 loss is the error itself, and the backward pass has left it in each fragment.
std::vector<FaceResidual> CpuTexelLearner::faceResiduals() {
  faceSums_.resize(state().texels.texture.layout->grids().size(), Vec2(0));
  std::vector<FaceResidual> residuals;
  for (const cpu::TapLog& log : renderer_->logs()) {
    for (const cpu::LoggedFragment& fragment : log.fragments) {
      const Vec3 error(fragment.colorGradient[0], fragment.colorGradient[1], fragment.colorGradient[2]);
      if (error == Vec3(0)) continue;  // masked
      if (faceSums_[fragment.face].x == 0) residuals.push_back({fragment.face});
      faceSums_[fragment.face] += fragment.share * Vec2(1, glm::dot(error, error) / 3);
    }
  }
  for (FaceResidual& residual : residuals) {
    const Vec2 sums = std::exchange(faceSums_[residual.face], Vec2(0));
    residual.pixels = sums.x;
    residual.squaredError = sums.y;
  }
  return residuals;
}

}  // namespace terrazzo::train
