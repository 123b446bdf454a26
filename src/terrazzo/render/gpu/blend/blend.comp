// Alpha blending, front to back. A workgroup of one subgroup blends one block of pixels. A small block terminates
// early, and waits for no other.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/mesh/fragments.glsl"
#include "terrazzo/render/gpu/blend/pixel.glsl"

const uint kRows = kBlendRows;
const bool kKeepsSlots = false;
#include "terrazzo/render/gpu/blend/batches.glsl"

TERRAZZO_CALL(BlendCall);

void blendSplat(inout Pixel pixel, vec2 at, uint place) {
  const SplatSample splat = sampleSplat(at, place);
  if (kMeshes) passSurfaces(pixel, splat.depth);
  addLayer(pixel, splat.alpha * pixel.transmittance, splat.color, splat.depth, kSurfaces ? surfaces[place] : uvec4(0));
}

void main() {
  Pixel pixels[kPixelsPerLane];
  [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth)
    pixels[nth] = startPixel(pixelOfLane(nth));

  Walk walk = startWalk(call.entries);
  bool open = walk.first < walk.end;
  while (open) {
    const uint count = nextBatch(call.entries, walk);
    for (uint each = 0; each < count; ++each) {
      [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth)
        blendSplat(pixels[nth], vec2(pixelOfLane(nth)), each);
    }
    float mostTransmittance = 0;
    [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth)
      mostTransmittance = max(mostTransmittance, pixels[nth].transmittance);
    open = subgroupAny(mostTransmittance >= kMinTransmittance) && walk.first < walk.end;
  }

  [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth) {
    const uvec2 at = pixelOfLane(nth);
    if (any(greaterThanEqual(at, pass.size))) continue;
    if (kMeshes) passSurfaces(pixels[nth], kFar);
    storePixel(pixels[nth], pixelIndex(at));
  }
  reportLoopsCutShort();
}
