// Writes the median depth where it is nearer than the engine's, as c/target.cpp does on the host.
#version 460
#include "terrazzo/render/gpu/engine/engine.glsl"

void main() {
  if (isOutside()) return;
  const float depth = call.depth.at[ownPixel()];
  if (!(depth > 0)) return;
  const uint at = enginePixel();
  const float before = storedDepthAt(at);
  const float nearness = clamp((1 / depth - call.inverseFar) / (call.inverseNear - call.inverseFar), 0, 1);
  const float stored = call.depthKind == kLinearDepth     ? depth
                       : call.depthKind == kReversedDepth ? nearness
                                                          : 1 - nearness;
  const bool isEmpty = call.depthKind == kLinearDepth && !(isFinite(before) && before > 0);
  if (!isEmpty && !(call.depthKind == kReversedDepth ? stored > before : stored < before)) return;

  const uint bits = min(uint(round(stored * float(largestDepthBits()))), largestDepthBits());
  if (call.format == kTexelsDepth16) {
    atomicXor(call.texels.at[at / 2], (depthBitsAt(at) ^ bits) << at % 2 * 16);  // two pixels share the word
  } else {
    call.texels.at[at] = call.format == kTexelsDepthFloat ? floatBitsToUint(stored) : bits;
  }
}
