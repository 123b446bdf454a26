// Builds the depth pyramid of "Hierarchical Z-Buffer Visibility". Anything deeper than a cell's value is hidden in all
// of the cell's pixels. A workgroup takes a square of cells of one level, and reduces it to one cell.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/cull/visibility.glsl"

TERRAZZO_CALL(PyramidCall);

const uint kSide = kPyramidThreadsPerSide;

shared float square[kSide][kSide];

// Depths are compared as their bits, since a sample that nothing covers holds kNone.
float deepestOfCell(uvec2 cell) {
  const bool withMeshes = call.withMeshes != 0 && (!kManyViews || pass.views.at[currentView].meshesHide != 0);
  uint deepest = 0;
  [[unroll]] for (uint i = 0; i < kCellSide * kCellSide; ++i) {
    const uint at = pixelIndex(min(cell * kCellSide + uvec2(i % kCellSide, i / kCellSide), pass.size - 1));
    uint depth = floatBitsToUint(call.withDepthBuffer != 0 ? depthLimitAt(at) : kFar);
    if (call.withOccluders != 0) depth = min(depth, pass.occluderDepths.at[at]);
    if (withMeshes) {
      const uvec4 samples = pass.sampleDepths.at[at];
      depth = min(depth, max(max(samples.x, samples.y), max(samples.z, samples.w)));
    }
    deepest = max(deepest, depth);
  }
  return uintBitsToFloat(deepest) * kPyramidMargin;
}

void main() {
  enterView(gl_WorkGroupID.z);
  const uvec2 own = uvec2(gl_LocalInvocationIndex % kSide, gl_LocalInvocationIndex / kSide);
  const uvec2 cell = gl_WorkGroupID.xy * kSide + own;
  const bool exists = all(lessThan(cell, cellsOfLevel(call.firstLevel)));
  float depth = 0;
  if (exists && call.firstLevel == 0) {
    depth = deepestOfCell(cell);
    pass.pyramids.at[cellIndex(call.pyramid, 0, cell)] = depth;
  } else if (exists) {
    depth = pass.pyramids.at[cellIndex(call.pyramid, call.firstLevel, cell)];
  }
  square[own.y][own.x] = depth;
  [[unroll]] for (uint up = 1; up <= kPyramidStep; ++up) {
    barrier();
    const uint apart = 1U << (up - 1);
    if (own % (2 * apart) == uvec2(0)) {
      depth = max(max(depth, square[own.y][own.x + apart]),
                  max(square[own.y + apart][own.x], square[own.y + apart][own.x + apart]));
      square[own.y][own.x] = depth;
      const uint level = call.firstLevel + up;
      if (exists && level < pass.pyramidLevels) pass.pyramids.at[cellIndex(call.pyramid, level, cell >> up)] = depth;
    }
  }
}
