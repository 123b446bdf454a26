#include "terrazzo/train/cpu/losses/step_losses.h"

#include <algorithm>
#include <cassert>

#include "terrazzo/train/cpu/losses/depth_loss.h"
#include "terrazzo/train/cpu/losses/free_space_loss.h"
#include "terrazzo/train/cpu/losses/patch_residuals.h"
#include "terrazzo/train/cpu/losses/smooth_l1.h"
#include "terrazzo/train/cpu/losses/surface_loss.h"

namespace terrazzo::train {

cpu::Detail layersFor(const StepRequest& request) {
  const auto* target = std::get_if<PhotoTarget>(&request.target);
  if (target != nullptr && target->hasSurfaceLoss()) return cpu::Detail::Surface;
  return request.readsDepth() ? cpu::Detail::Depth : cpu::Detail::Color;
}

const cpu::FrameGradient* StepLosses::evaluate(const Frame& frame, const StepRequest& request, StepResult& result) {
  assert(request.stage.isFreeSpaceView == std::holds_alternative<FreeSpaceTarget>(request.target));
  if (const auto* target = std::get_if<PhotoTarget>(&request.target)) {
    compareWithPhoto(frame, request.camera, *target, result);
    if (request.residuals == Residuals::WorstPatches) result.patches = worstPatches(frame.floatColor, *target);
    return &photoGradient_;
  }
  const auto& target = std::get<FreeSpaceTarget>(request.target);
  result.floaters = freeSpaceLoss(frame, *target.freeDepth, freeSpaceGradient_);
  const bool learns = result.floaters == Floaters::Slight || (result.floaters == Floaters::Fog && target.learnsFromFog);
  return learns ? &freeSpaceGradient_ : nullptr;
}

void StepLosses::compareWithPhoto(const Frame& frame, const Camera& camera, const PhotoTarget& target,
                                  StepResult& result) {
  const Photo& photo = *target.photo;
  cpu::FrameGradient& gradient = photoGradient_;
  const bool isSmoothL1 = target.term == PhotoTerm::SmoothL1;
  result.score = photoLoss_.compare(frame.floatColor, photo, target.gain, target.background,
                                    isSmoothL1 ? nullptr : &gradient.color, target.coverageWeight);
  result.loss = result.score.loss();
  if (isSmoothL1) {
    const SmoothL1 own = smoothL1(frame.floatColor, photo, target.gain, target.background, gradient.color);
    result.loss = own.mean;
    result.score.gainGradient = own.gainGradient;
  }

  const bool hasDepthLoss = target.depthWeight > 0;
  spareDepth_.fit(gradient.depth, hasDepthLoss || target.hasSurfaceLoss(), camera.width, camera.height, 1);
  if (hasDepthLoss) {
    const bool isEstimated = target.estimatedDepth != nullptr;
    result.loss += depthLoss(frame, isEstimated ? *target.estimatedDepth : photo.depth, photo.mask, target.depthWeight,
                             gradient.depth, isEstimated ? kEstimatedDepthSlack : 0);
  }
  spareSurface_.fit(gradient.surface, target.hasSurfaceLoss(), camera.width, camera.height, 4);
  if (target.hasSurfaceLoss()) {
    if (!hasDepthLoss) std::ranges::fill(gradient.depth.values, 0.0F);
    result.loss += surfaceLoss(frame, camera, photo.mask, target.surface, gradient.surface);
  }
}

}  // namespace terrazzo::train
