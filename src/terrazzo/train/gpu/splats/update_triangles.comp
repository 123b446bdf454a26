// The projection's backward pass and the optimizer's step for soft and solid triangles, in one kernel.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/glsl/sh.glsl"
#include "terrazzo/render/gpu/project/widening.glsl"
#include "terrazzo/render/gpu/backward/sums.glsl"
#include "terrazzo/render/gpu/backward/triangle_backward.glsl"
#include "terrazzo/train/gpu/adam.glsl"
#include "terrazzo/train/gpu/pose.glsl"
#include "terrazzo/train/gpu/splats/table.glsl"
#include "terrazzo/train/gpu/splats/update.glsl"

void recordPruningStats(uint row, SplatSums sums, float area) {
  const float peak = kSolidTriangles ? min(sums.of[kWeightSum], 1) : sums.of[kPeakWeightSum];
  own[kPeakWeightColumn] = max(own[kPeakWeightColumn], peak);
  const float before = own[kSeenByColumn];
  if (area > call.pixelArea) own[kSeenByColumn] = before == 0 || before == call.view ? call.view : kSeenBySeveral;
  storeColumns(row, kPeakWeightColumn, kSeenByColumn + 1);
}

// The last of the gradient is that of log sigma.
void stepScales(vec3 gradient, float correction) {
  const vec3 before = ownVector(kLogScaleColumn);
  const vec3 grown =
      before + stepAlong(kScaleMoment, gradient) * correction * vec3(vec2(call.scaleRate), call.sigmaRate);
  const vec2 sides = min(grown.xy, max(max(before.x, before.y), call.maxLogScale));  // a backdrop may start larger
  const float least = max(max(sides.x, sides.y) - kMaxLogAspect, call.minLogScale);
  setOwnVector(kLogScaleColumn, vec3(max(sides, least), clamp(grown.z, call.minLogSigma, call.maxLogSigma)));
}

void stepPhase(vec2 phase, float gradient, float correction) {
  const float turn =
      adamStep(own[kPhaseMeanColumn], own[kPhaseSquareColumn], gradient) * (correction * call.rotationRate);
  phase += turn * vec2(-phase.y, phase.x);
  phase *= 1.5 - 0.5 * dot(phase, phase);  // one Newton step, as the length is nearly 1
  own[kPhaseColumn] = phase.x;
  own[kPhaseColumn + 1] = phase.y;
}

void updateSplat(uint row, uint slot, vec3 center, mat3 axes, SplatSums sums, inout PoseTerms pose) {
  const vec3 scale = exp(ownVector(kLogScaleColumn));  // its z is sigma
  const vec2 phase = vec2(own[kPhaseColumn], own[kPhaseColumn + 1]);
  const mat2x3 arms = localArms(scale.xy, phase);
  const TriangleGradient gradient = differentiateTriangle(center, axes * arms[0], axes * arms[1], scale.z, sums);
  if (call.leastSize == 0) recordPruningStats(row, sums, gradient.area);
  if (!recordShowing(row, sums, gradient.size)) return;
  const vec2 corrections = advanceAdam(own[kMeanWeightColumn], own[kSquareWeightColumn]);
  const vec3 throughColor = stepColor(row, center, sums, gradient.size, corrections);
  addPoseTerms(pose, center, gradient.rigid, throughColor);

  // A backdrop keeps its shape and opacity.
  const float correction = corrections.x * (1 - own[kBackdropColumn]);
  const vec3 first = gradient.first * axes;
  const vec3 second = gradient.second * axes;
  stepPlace((gradient.rigid.center + throughColor) * axes, cross(arms[0], first) + cross(arms[1], second), center.z,
            vec3(scale.xy, 0), correction);
  const float area = 1.5 * kHalfRoot3 * scale.x * scale.y;
  const vec2 sidesGradient = (first * arms[0] + second * arms[1]).xy - call.inverseAreaGradient / (area + kTiny);
  stepScales(vec3(sidesGradient, gradient.logSigma), correction);
  stepPhase(phase, dot(first, arms[1]) - dot(second, arms[0]), correction);
  stepOpacity(gradient.logOpacity + call.opacityGradient / (1 + exp(-own[kLogitColumn])), correction);
  storeColumns(row, 0, kScoreColumn);
  storeColumns(row, kPhaseColumn, kPeakWeightColumn);
}
