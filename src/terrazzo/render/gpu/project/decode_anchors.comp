// Decodes and projects anchors. A thread culls one anchor, runs the networks of model/anchors/decoder.h on it, and
// projects its splats. The decoded Gaussians are never stored.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/glsl/workgroup.glsl"
#include "terrazzo/render/gpu/cull/visibility.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/project/splat.glsl"
#include "terrazzo/render/gpu/project/decoder.glsl"

TERRAZZO_CALL(ProjectCall);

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
  const float share = anchors.hidesBackdrop != 0 && anchor.level == 0 ? 0 : clamp(nearness + 2 - anchor.level, 0, 1);
  bool chosen = index < count && share > 0 && isInView(center, radius, pass.draws.at[draw].nearPlane);
  const bool culled = chosen && isCenterHidden(anchors, anchor, center);
  if (pass.onlyHidden == 0) chosen = chosen && !culled && !isSphereHidden(call.pyramid, center, radius);
  uint decoded;
  exclusiveSum(chosen ? 1 : 0, decoded);
  if (decoded == 0) return;
  if (threadIndex() == 0) atomicAdd(pass.status.value.decodedAnchors, decoded);

  const uint each = anchors.splatsEach;
  const uint colorRow = firstRowsOf(each).y;
  const uint shapeRow = firstRowsOf(each).z;
  vec4 ownLogits;  // the anchor's own logits of colour and opacity
  vec4 sizes;
  Layer opacities;
  Layer colors;
  Layer shapes;
  if (chosen) {
    const Layer inputs = inputsOf(anchors, anchor.row, center, sizes);
    ownLogits = inputs.quads[0];
    opacities = hiddenLayer(anchors.weights, 0, inputs);
    colors = hiddenLayer(anchors.weights, colorRow, inputs);
    shapes = hiddenLayer(anchors.weights, shapeRow, inputs);
  }

  for (uint nth = 0; nth < call.mostSplatsEach; ++nth) {
    float opacity = 0;
    if (chosen && nth < each) {
      const float logit = weightedSum(anchors.weights, kHiddenUnits + nth, opacities) + ownLogits.w;
      opacity = share * opacityOf(logit);
    }
    ScreenSplat screen;
    screen.depth = 0;
    uint visibility = 0;
    if (opacity > 0) {
      const uint first = shapeRow + kHiddenUnits + 7 * nth;
      const vec3 scale = sizes.xyz * sigmoid(weightedSums(anchors.weights, first, 3, shapes).xyz);
      const vec4 turn = quaternionOf(weightedSums(anchors.weights, first + 3, 4, shapes));
      const mat3 axes = rotationOf(normalize(turn)) * mat3(scale.x, 0, 0, 0, scale.y, 0, 0, 0, scale.z);
      const vec3 position =
          anchor.position + sizes.w * offsetOf(Floats(anchors.rows), anchors.rowLength, anchor.row, nth);
      visibility = project(draw, Splat(position, log2(opacity), axes, 0), vec4(0), call.pyramid, culled, screen);
    }
    const uint slot = takeSlot(visibility, screen.depth);
    if (slot != kNone) {
      const vec3 logits = weightedSums(anchors.weights, colorRow + kHiddenUnits + 3 * nth, 3, colors).rgb;
      const vec3 color = 0.5 + (sigmoid(logits + ownLogits.rgb) - 0.5) * (pass.splatDraws.at[draw].dcBasis / kShDc);
      store(slot, draw, anchor.row * each + nth, screen, color);
    }
  }
}
