// Projects splats straight from the caller's arrays, and notes the slot and the shape that each has on the screen.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/tensors/layout.h"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/glsl/sh.glsl"
#include "terrazzo/render/gpu/glsl/workgroup.glsl"
#include "terrazzo/render/gpu/cull/visibility.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/project/splat.glsl"
#include "terrazzo/train/gpu/tensors/tensors.glsl"

// Returns whether the splat can be drawn.
bool readSplat(uint row, out Splat splat) {
  const float opacity = call.values.at[call.opacities + row];
  splat.log2Opacity = log2(max(opacity, kTiny));
  bool hasShape;
  if (kLearnedTriangles) {
    const mat3 triangle = triangleOf(row);
    const float sigma = call.values.at[call.scales + row];
    splat.position = triangle[0];
    splat.axes = mat3(triangle[1], triangle[2], vec3(0));
    splat.sigma = heldSigma(sigma);
    hasShape = isFinite(sigma) && sigma > 0;
  } else {
    const vec4 quaternion = quaternionOf(row);
    const vec3 scale = vectorAt(call.scales + 3 * row);
    const mat3 axes = rotationOf(normalize(quaternion));
    splat.position = vectorAt(3 * row);
    splat.axes = mat3(axes[0] * scale.x, axes[1] * scale.y, axes[2] * scale.z);
    splat.sigma = 0;
    hasShape = isFinite(dot(quaternion, quaternion) + dot(scale, vec3(1))) && dot(quaternion, quaternion) > 0;
  }
  return hasShape && isFinite(opacity + dot(splat.position, vec3(1)));
}

void main() {
  const uint block = blockIndex();
  if (block >= divideUp(call.count, kThreads)) return;
  const uint index = block * kThreads + threadIndex();
  // Threads past the end read the last row, so that all reach the barriers by one path.
  const uint row = min(index, call.count - 1);
  Splat splat;
  const bool isDrawn = readSplat(row, splat) && index == row;
  ScreenSplat screen;
  const uint visibility = project(call.draw, splat, vec4(0), call.pyramid, false, screen);
  const uint slot = takeSlot(isDrawn ? visibility : 0, screen.depth);
  if (index != row) return;
  call.slots.at[row] = slot;
  if (!kLearnedTriangles)
    Vec4s(call.values).at[call.screen / 4 + row] = slot == kNone ? vec4(0) : vec4(screen.shape, screen.peak);
  if (slot == kNone) return;
  store(slot, call.draw, row, screen, kFloatColors ? vec3(0) : shColorOf(row, shBasis(shDirectionOf(screen.center))));
}
