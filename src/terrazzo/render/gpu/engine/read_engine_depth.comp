// Turns an engine's depth into the distances that a pass takes, as c/target.cpp does on the host.
#version 460
#include "terrazzo/render/gpu/engine/engine.glsl"

void main() {
  if (isOutside()) return;
  const float stored = storedDepthAt(enginePixel());
  float depth = stored;
  if (call.depthKind != kLinearDepth) {
    const float nearness = call.depthKind == kReversedDepth ? stored : 1 - stored;
    const float inverse = nearness * call.inverseNear + (1 - nearness) * call.inverseFar;
    depth = isFinite(stored) && nearness > 0 ? 1 / max(inverse, kTiny) : 0;
  }
  call.depth.at[ownPixel()] = depth;
}
