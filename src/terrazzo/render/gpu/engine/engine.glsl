// What the kernels on an engine's images share. Each has a thread for a pixel, and a row of workgroups for a row.
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/layout/engine.h"

TERRAZZO_CALL(EngineCall);

bool isOutside() { return gl_GlobalInvocationID.x >= call.size.x; }

uint ownPixel() { return gl_WorkGroupID.y * call.size.x + gl_GlobalInvocationID.x; }

uint enginePixel() {
  const uint row = call.isBottomUp != 0 ? call.size.y - 1 - gl_WorkGroupID.y : gl_WorkGroupID.y;
  return row * call.size.x + gl_GlobalInvocationID.x;
}

uint depthBitsAt(uint at) {
  if (call.format == kTexelsDepth16) return unpackPair(call.texels.at[at / 2])[at % 2];
  return call.format == kTexelsDepth24 ? call.texels.at[at] & 0xFFFFFF : call.texels.at[at];
}

uint largestDepthBits() { return call.format == kTexelsDepth16 ? 0xFFFF : 0xFFFFFF; }

// A GPU's division is not exact, and the value 1 must be.
float storedDepthAt(uint at) {
  const uint bits = depthBitsAt(at);
  if (call.format == kTexelsDepthFloat) return uintBitsToFloat(bits);
  return bits == largestDepthBits() ? 1 : float(bits) / float(largestDepthBits());
}
