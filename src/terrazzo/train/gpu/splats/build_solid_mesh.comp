// Makes the opaque mesh of the triangles in training, with their colours of SH degree 0. A thread makes one face.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/project/widening.glsl"
#include "terrazzo/train/gpu/splats/table.glsl"

TERRAZZO_CALL(SolidMeshCall);

void main() {
  const uint row = blockIndex() * kThreads + threadIndex();
  if (row >= call.table.rows) return;
  const mat2x3 vectors = armsAt(call.table, row);
  const mat3 arms = armsOf(vectors[0], vectors[1]);
  const vec3 position = vectorAt(call.table, row, kPositionColumn);
  call.faceColors.at[row] = vec4(clamp(0.5 + kShDc * vectorAt(call.table, row, kShColumn), 0, 1), 1);
  [[unroll]] for (uint k = 0; k < 3; ++k) {
    call.positions.at[3 * row + k] = position + arms[k];
    call.triangles.at[3 * row + k] = 3 * row + k;
  }
}
