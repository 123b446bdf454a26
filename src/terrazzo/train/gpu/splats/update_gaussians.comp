// The projection's backward pass and the optimizer's step for Gaussians, in one kernel.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/glsl/sh.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/backward/sums.glsl"
#include "terrazzo/render/gpu/backward/gaussian_backward.glsl"
#include "terrazzo/train/gpu/adam.glsl"
#include "terrazzo/train/gpu/pose.glsl"
#include "terrazzo/train/gpu/splats/table.glsl"
#include "terrazzo/train/gpu/splats/update.glsl"

void updateSplat(uint row, uint slot, vec3 center, mat3 axes, SplatSums sums, inout PoseTerms pose) {
  const vec3 logScale = ownVector(kLogScaleColumn);
  const GaussianGradient gradient =
      differentiateGaussian(call.backward.draw, recordAt(slot), center, axes, logScale, sums);
  if (!recordShowing(row, sums, gradient.size)) return;
  const vec2 corrections = advanceAdam(own[kMeanWeightColumn], own[kSquareWeightColumn]);
  const vec3 throughColor = stepColor(row, center, sums, gradient.size, corrections);
  addPoseTerms(pose, center, gradient.rigid, throughColor);

  // A backdrop keeps its shape and opacity.
  const float correction = corrections.x * (1 - own[kBackdropColumn]);
  stepPlace((gradient.rigid.center + throughColor) * axes + gradient.position, gradient.rotation, center.z,
            exp(logScale), correction);
  const vec3 grown =
      min(logScale + stepAlong(kScaleMoment, gradient.logScale) * (correction * call.scaleRate), call.maxLogScale);
  setOwnVector(kLogScaleColumn, max(grown, max(largest(grown) - kMaxLogAspect, call.minLogScale)));
  stepOpacity(sums.of[kMomentSums], correction);
  storeColumns(row, 0, kScoreColumn);
}
