// Decodes and projects anchors. A thread culls one anchor, runs the networks of model/anchors/decoder.h on it, and
// projects its splats. The decoded Gaussians are never stored.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/glsl/workgroup.glsl"
#include "terrazzo/render/gpu/cull/visibility.glsl"
#include "terrazzo/render/gpu/shadow/lookup.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/project/splat.glsl"

TERRAZZO_CALL(ProjectCall);

const uint kQuads = kDecoderWidth / 4;
const uint kHiddenUnits = kDecoderWidth - 1;

struct Layer {
  vec4 quads[kQuads];
};

float weightedSum(Vec4s weights, uint row, Layer inputs) {
  vec4 sums = vec4(0);
  [[unroll]] for (uint i = 0; i < kQuads; ++i)
    sums += weights.at[row * kQuads + i] * inputs.quads[i];
  return (sums.x + sums.y) + (sums.z + sums.w);
}

vec4 weightedSums(Vec4s weights, uint firstRow, uint rows, Layer inputs) {
  vec4 sums = vec4(0);
  [[dont_unroll]] for (uint i = 0; i < rows; ++i) {
    sums = mix(sums, vec4(weightedSum(weights, firstRow + i, inputs)), equal(uvec4(0, 1, 2, 3), uvec4(i)));
  }
  return sums;
}

// The quads shift down as they are computed, since a dynamic index would move them out of registers.
Layer hiddenLayer(Vec4s weights, uint firstRow, Layer inputs) {
  Layer hidden = inputs;
  [[dont_unroll]] for (uint quad = 0; quad < kQuads; ++quad) {
    [[unroll]] for (uint i = 1; i < kQuads; ++i)
      hidden.quads[i - 1] = hidden.quads[i];
    hidden.quads[kQuads - 1] = max(weightedSums(weights, firstRow + 4 * quad, 4, inputs), 0);
  }
  hidden.quads[kQuads - 1].w = 1;
  return hidden;
}

vec3 sigmoid(vec3 logit) { return 1 / (1 + exp(-clamp(logit, -kLargestLogit, kLargestLogit))); }

// The occlusion test of "Proxy-GS", for anchors that were trained with a proxy.
bool isCenterHidden(AnchorDraw anchors, AnchorSlot anchor, vec3 center) {
  if (anchors.proxyPyramid == kNone || anchor.level == 0) return false;
  const Seen seen = throughLens(center);
  const vec2 pixel = pixelOf(seen);
  if (!(seen.depth > 0 && all(greaterThanEqual(pixel, vec2(0))) && all(lessThan(pixel, vec2(pass.size))))) return false;
  return isHiddenIn(anchors.proxyPyramid, pixel, pixel, seen.depth - anchors.extraMargin);
}

void main() {
  const uint count = call.counter.value.count * kGroupSize;
  const uint block = blockIndex();
  if (block >= divideUp(count, kThreads)) return;
  const uint index = block * kThreads + threadIndex();
  const uvec2 visible = call.visible.at[min(index, count - 1) / kGroupSize];
  const uint draw = visible.x;
  AnchorDraw anchors = pass.anchorDraws.at[draw - pass.firstAnchorDraw];
  const AnchorSlot anchor = anchors.slots.at[visible.y * kGroupSize + index % kGroupSize];
  const vec3 center = inCameraFrame(draw, anchor.position);
  const float radius = anchor.reach * pass.draws.at[draw].stretch;
  const float nearness =
      isParallel() ? kFinestAnchorLevel : max(anchors.log2Farthest - 0.5 * log2(dot(center, center) + kTiny), 0);
  const float share = clamp(nearness + 2 - anchor.level, 0, 1);
  bool chosen = index < count && share > 0 && isInView(center, radius, pass.draws.at[draw].nearPlane);
  const bool culled = chosen && isCenterHidden(anchors, anchor, center);
  if (pass.onlyHidden == 0) chosen = chosen && !culled && !isSphereHidden(call.pyramid, center, radius);
  uint decoded;
  exclusiveSum(chosen ? 1 : 0, decoded);
  if (decoded == 0) return;
  if (threadIndex() == 0) atomicAdd(pass.status.value.decodedAnchors, decoded);

  // Each network's rows are those of its hidden units, and then its outputs for each splat.
  const uint each = anchors.splatsEach;
  const uint colorRow = kHiddenUnits + each;
  const uint shapeRow = colorRow + kHiddenUnits + 3 * each;
  const uint row = anchor.row * (anchors.rowLength / 4);
  vec4 ownLogits;  // the anchor's own logits of colour and opacity
  vec4 sizes;      // the largest deviations, and the spread of the offsets
  Layer opacities;
  Layer colors;
  Layer shapes;
  if (chosen) {
    Layer inputs;
    [[unroll]] for (uint i = 0; i < kQuads; ++i)
      inputs.quads[i] = anchors.rows.at[row + i];
    ownLogits = inputs.quads[0];
    sizes = exp(inputs.quads[kQuads - 1]);
    const vec3 sight = isParallel() ? vec3(0, 0, 1) : unitOr(center, vec3(0));
    inputs.quads[kQuads - 1] = vec4(anchors.rotationFromCamera * sight, 1);
    opacities = hiddenLayer(anchors.weights, 0, inputs);
    colors = hiddenLayer(anchors.weights, colorRow, inputs);
    shapes = hiddenLayer(anchors.weights, shapeRow, inputs);
  }

  for (uint nth = 0; nth < call.mostSplatsEach; ++nth) {
    float opacity = 0;
    if (chosen && nth < each) {
      const float logit = weightedSum(anchors.weights, kHiddenUnits + nth, opacities) + ownLogits.w;
      opacity = share * (1 - 2 / (1 + exp(2 * clamp(logit, -kLargestLogit, kLargestLogit))));
    }
    ScreenSplat screen;
    screen.depth = 0;
    uint visibility = 0;
    if (opacity > 0) {
      const uint first = shapeRow + kHiddenUnits + 7 * nth;
      const vec3 scale = sizes.xyz * sigmoid(weightedSums(anchors.weights, first, 3, shapes).xyz);
      const vec4 turn = weightedSums(anchors.weights, first + 3, 4, shapes).yzwx + vec4(0, 0, 0, 1);
      const mat3 axes = rotationOf(normalize(turn)) * mat3(scale.x, 0, 0, 0, scale.y, 0, 0, 0, scale.z);
      Floats values = Floats(anchors.rows);
      const uint at = 4 * row + kAnchorOffsets + 3 * nth;
      const vec3 position = anchor.position + sizes.w * vec3(values.at[at], values.at[at + 1], values.at[at + 2]);
      visibility = project(draw, Splat(position, log2(opacity), axes, 0), call.pyramid, culled, screen);
    }
    const uint slot = takeSlot(visibility, screen.depth);
    if (slot != kNone) {
      const vec3 logits = weightedSums(anchors.weights, colorRow + kHiddenUnits + 3 * nth, 3, colors).rgb;
      const vec3 color = 0.5 + (sigmoid(logits + ownLogits.rgb) - 0.5) * (pass.splatDraws.at[draw].dcBasis / kShDc);
      store(slot, draw, anchor.row * each + nth, screen, color);
    }
  }
}
