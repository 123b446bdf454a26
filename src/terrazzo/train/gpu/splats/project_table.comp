// Projects the splats in training straight from their table, so that no packed copy has to follow each step.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/glsl/sh.glsl"
#include "terrazzo/render/gpu/glsl/workgroup.glsl"
#include "terrazzo/render/gpu/cull/visibility.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/project/splat.glsl"
#include "terrazzo/train/gpu/splats/table.glsl"

TERRAZZO_CALL(ProjectTableCall);

Splat splatAt(uint row) {
  const vec3 position = vectorAt(call.table, row, kPositionColumn);
  const vec3 scale = exp(vectorAt(call.table, row, kLogScaleColumn));
  const float log2Opacity = -log2(1 + exp(-valueAt(call.table, row, kLogitColumn)));
  if (kLearnedTriangles) {
    const mat2x3 arms = armsAt(call.table, row);
    return Splat(position, log2Opacity, mat3(arms[0], arms[1], vec3(0)), scale.z);
  }
  const mat3 axes = axesAt(call.table, row);
  return Splat(position, log2Opacity, mat3(axes[0] * scale.x, axes[1] * scale.y, axes[2] * scale.z), 0);
}

vec3 colorAt(uint row, vec3 direction) {
  const uint coefficients = pass.splatDraws.at[call.draw].shCoefficients;
  const float basis[16] = shBasis(direction);
  vec3 color = vec3(0.5);
  [[unroll]] for (uint degree = 0; degree <= 3; ++degree) {
    if (degree * degree >= coefficients) continue;
    [[unroll]] for (uint k = 0; k < 7; ++k) {
      if (k <= 2 * degree)
        color += basis[degree * degree + k] * vectorAt(call.table, row, kShColumn + 3 * (degree * degree + k));
    }
  }
  return color;
}

void main() {
  const uint block = blockIndex();
  if (block >= divideUp(call.table.rows, kThreads)) return;
  const uint index = block * kThreads + threadIndex();
  // Threads past the end read the last row, so that all reach the barriers by one path.
  const uint row = min(index, call.table.rows - 1);
  ScreenSplat screen;
  const uint visibility = project(call.draw, splatAt(row), vec4(0), call.pyramid, false, screen);
  const bool isHidden = call.hidesBackdrop != 0 && valueAt(call.table, row, kBackdropColumn) > 0;
  const uint slot = takeSlot(index == row && !isHidden ? visibility : 0, screen.depth);
  if (slot == kNone) return;
  const vec3 direction = pass.splatDraws.at[call.draw].shFromCamera * normalize(screen.center / screen.depth);
  store(slot, call.draw, row, screen, colorAt(row, direction));
}
