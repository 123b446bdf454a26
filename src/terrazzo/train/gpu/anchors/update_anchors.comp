// The backward pass from the sums of decoded splats to their anchors' rows, and the optimizer's step on those rows. It
// leaves the sums of the decoder's weights for update_decoder.comp.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/project/decoder.glsl"
#include "terrazzo/render/gpu/backward/sums.glsl"
#include "terrazzo/render/gpu/backward/gaussian_backward.glsl"
#include "terrazzo/train/gpu/adam.glsl"
#include "terrazzo/train/gpu/pose.glsl"

TERRAZZO_CALL(UpdateAnchorsCall);

#include "terrazzo/train/gpu/anchors/bounded_step.glsl"
#include "terrazzo/train/gpu/anchors/decoder_backward.glsl"

// For each anchor of the batch: the factor on its learning rates, or -1 if it does not learn, and where those start.
shared vec2 steps[kBatch];

// What one anchor gathers from its splats.
struct AnchorGradient {
  vec4 ownLogits;
  vec4 logSizes;
  float area;  // not gradients: the pixels that its splats cover, and the size of the largest
  float size;
};

void setOutputs(uint first, vec3 values) {
  [[unroll]] for (uint i = 0; i < 3; ++i)
    outputs[first + i] = values[i];
}

// Replaces the outputs of one splat by their gradients, and sets those of its offset.
void differentiateSplat(AnchorDraw anchors, AnchorSlot anchor, uint nth, vec4 ownLogits, vec4 sizes,
                        inout AnchorGradient total, inout PoseTerms pose) {
  const uvec3 at = firstOutputsOf(anchors.splatsEach) + kOutputsEach * nth;
  const float opacity = opacityOf(outputs[at.x] + ownLogits.w);
  const vec3 color = sigmoid(outputsAt(at.y).rgb + ownLogits.rgb);
  const vec3 shares = sigmoid(outputsAt(at.z).xyz);
  const vec4 turn = quaternionOf(outputsAt(at.z + 3));
  outputs[at.x] = outputs[at.z + 3] = 0;
  setOutputs(at.y, vec3(0));
  setOutputs(at.z, vec3(0));
  setOutputs(at.z + 4, vec3(0));

  const uint splat = anchor.row * anchors.splatsEach + nth;
  const uint slot = call.splatSlots.at[splat] - 1;
  if (slot == kNone) return;
  call.splatSlots.at[splat] = 0;
  SplatSums sums;
  takeSums(call.backward.sums, slot, call.backward.scale, call.backward.unit, sums);
  const uint draw = call.backward.draw;
  const mat3 linear = pass.draws.at[draw].linear;
  const vec3 arm = sizes.w * offsetOf(Floats(anchors.rows), anchors.rowLength, anchor.row, nth);
  const vec3 center = inCameraFrame(draw, anchor.position + arm);
  const vec4 rotation = normalize(turn);
  const mat3 axes = rotationOf(rotation);
  const vec3 scale = sizes.xyz * shares;
  const GaussianGradient gradient = differentiateGaussian(draw, recordAt(slot), center, linear * axes,
                                                          log(max(scale, kThinnestDecoded * largest(scale))), sums);
  if (!(sums.of[kAbsOpacitySum] > 0 && gradient.size > call.leastSize && opacity > 0)) return;
  addPoseTerms(pose, center, gradient.rigid, vec3(0));
  total.area += sums.of[kWeightSum];
  total.size = max(total.size, gradient.size);
  if (call.leastSize == 0)
    call.histories.at[anchor.row].scores[nth] += sums.of[kAbsOpacitySum] / max(gradient.size, kLeastScoredSize);

  const vec4 logits =
      vec4(vectorAt(sums, kColorSums) * color * (1 - color), sums.of[kMomentSums] * (1 / opacity - opacity));
  total.ownLogits += logits;
  outputs[at.x] = logits.w;
  setOutputs(at.y, logits.rgb);
  setOutputs(at.z, gradient.logScale * (1 - shares));
  // A small rotation t multiplies the unit quaternion by (1, t / 2).
  const vec3 torque = gradient.rotation * (2 / length(turn));
  outputs[at.z + 3] = -dot(rotation.xyz, torque);
  setOutputs(at.z + 4, torque * rotation.w + cross(rotation.xyz, torque));
  const vec3 position = gradient.rigid.center * linear + axes * gradient.position;
  total.logSizes += vec4(gradient.logScale, dot(position, arm));
  [[unroll]] for (uint axis = 0; axis < 3; ++axis)
    rowGradients[gl_SubgroupInvocationID][kAnchorOffsets + 3 * nth + axis] = position[axis] * sizes.w;
}

void recordHistory(uint anchor, float area, vec3 direction, float distance) {
  const float weight = kSightMemory * call.histories.at[anchor].sightWeight + area;
  call.histories.at[anchor].sightWeight = weight;
  call.histories.at[anchor].distance = mix(call.histories.at[anchor].distance, distance, area / weight);
  call.histories.at[anchor].largestArea = max(call.histories.at[anchor].largestArea, area);
  call.sights.at[anchor] = mix(call.sights.at[anchor], direction, area / weight);
}

uint firstMomentOf(uint anchor, uint rowLength) { return anchor * (2 * rowLength + 2); }

vec2 beginStep(AnchorSlot anchor, uint rowLength, AnchorGradient total) {
  const uint at = firstMomentOf(anchor.row, rowLength) / 2 + rowLength;
  vec2 weights = Vec2s(call.moments).at[at];
  const float correction = advanceBoosted(weights, call.rowBoost);
  Vec2s(call.moments).at[at] = weights;
  return anchor.level == 0 ? vec2(correction * backdropRateScale(total.area, total.size), 3 * rowLength)
                           : vec2(correction, 0);
}

// Here the lanes take the columns, so that they read and write a row together.
void stepRows(AnchorDraw anchors, uint firstAnchor) {
  Floats rows = Floats(anchors.rows);
  const uint rowLength = anchors.rowLength;
  for (uint cell = gl_SubgroupInvocationID; cell < kBatch * rowLength; cell += kLanes) {
    const uint nth = cell / rowLength;
    const uint column = cell % rowLength;
    if (steps[nth].x < 0) continue;
    const uint at = firstAnchor * rowLength + cell;
    rows.at[at] = boundedStep(rows.at[at], rowGradients[nth][column], column, rowLength, call.moments,
                              firstMomentOf(firstAnchor + nth, rowLength), uint(steps[nth].y), steps[nth].x);
  }
}

void main() {
  const uint lane = gl_SubgroupInvocationID;
  const uint firstAnchor = blockIndex() * kBatch;
  if (skipsBackward() || firstAnchor >= call.count) return;
  AnchorDraw anchors = pass.anchorDraws.at[call.backward.draw - pass.firstAnchorDraw];
  const uint index = min(firstAnchor + lane, call.count - 1);
  bool hasSums = false;
  for (uint nth = 0; nth < anchors.splatsEach; ++nth)
    hasSums = hasSums || call.splatSlots.at[index * anchors.splatsEach + nth] != 0;
  hasSums = hasSums && lane < kBatch && index == firstAnchor + lane;
  if (!subgroupAny(hasSums)) return;

  const AnchorSlot anchor = anchors.slots.at[index];
  const vec3 center = inCameraFrame(call.backward.draw, anchor.position);
  vec4 sizes;
  const Layer inputs = inputsOf(anchors, index, center, sizes);
  AnchorGradient total = AnchorGradient(vec4(0), vec4(0), 0, 0);
  PoseTerms pose = PoseTerms(vec3(0), vec3(0));
  if (hasSums) {
    runNetworks(anchors, inputs);
    for (uint column = kAnchorOffsets; column < anchors.rowLength; ++column) rowGradients[lane][column] = 0;
    for (uint nth = 0; nth < anchors.splatsEach; ++nth)
      differentiateSplat(anchors, anchor, nth, inputs.quads[0], sizes, total, pose);
  }
  addToPose(call.backward, pose);
  const bool shown = total.area > 0;
  if (!subgroupAny(shown)) return;

  Layer gradients = differentiateNetworks(anchors, inputs, shown);
  gradients.quads[0] += total.ownLogits;
  gradients.quads[kQuads - 1] = total.logSizes;
  if (lane < kBatch) steps[lane] = shown ? beginStep(anchor, anchors.rowLength, total) : vec2(-1);
  if (shown) {
    [[unroll]] for (uint i = 0; i < kDecoderWidth; ++i)
      rowGradients[lane][i] = gradients.quads[i / 4][i % 4];
    if (call.leastSize == 0) recordHistory(index, total.area, inputs.quads[kQuads - 1].xyz, length(center));
  }
  subgroupBarrier();
  stepRows(anchors, firstAnchor);
}
