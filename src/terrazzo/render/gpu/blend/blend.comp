// Alpha blending, front to back. A workgroup of one subgroup blends one block of pixels. Each lane tests one splat of
// the bin's list against the block, and all lanes then blend those that overlap it. A small block terminates early, and
// waits for no other.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/mesh/fragments.glsl"
#include "terrazzo/render/gpu/blend/pixel.glsl"

TERRAZZO_CALL(BlendCall);

const uint kRows = kLanes / kBlockWidth > kBlockHeight ? kLanes / kBlockWidth : kBlockHeight;
const uint kPixelsPerLane = kBlockWidth * kRows / kLanes;

// Early termination: the block ends when every pixel's transmittance is under this.
const float kMinTransmittance = 1.0 / 512;

// The splats of a batch that touch the block, unpacked.
shared vec4 shapes[kLanes];     // x, y, a, b
shared vec4 colors[kLanes];     // the colour, and c
shared vec2 strengths[kLanes];  // log2 of the peak alpha, and the depth
shared vec4 windows[kTriangleSplats ? 2 * kLanes : 1];
shared uvec4 surfaces[kSurfaces ? kLanes : 1];

uvec2 pixelOfLane(uint nth) {
  const uint index = nth * kLanes + gl_SubgroupInvocationID;
  return gl_WorkGroupID.xy * uvec2(kBlockWidth, kRows) + uvec2(index % kBlockWidth, index / kBlockWidth);
}

void addToBatch(uint place, Record record, uint slot) {
  shapes[place] = record.shape;
  colors[place] = vec4(colorOf(record), thirdOf(record));
  strengths[place] = vec2(peakOf(record), depthOf(record));
  if (isTriangleSplat(record)) {
    windows[2 * place] = pass.windows.at[2 * slot];
    windows[2 * place + 1] = pass.windows.at[2 * slot + 1];
  }
  if (kSurfaces) surfaces[place] = pass.splatSurfaces.at[slot];
}

void blendSplat(inout Pixel pixel, vec2 at, uint place) {
  const vec4 shape = shapes[place];
  const vec4 color = colors[place];
  const vec2 strength = strengths[place];
  const vec2 offset = vec2(wrapped(at.x - shape.x), at.y - shape.y);
  const vec2 whitened = vec2(dot(shape.zw, offset), color.w * offset.y);
  float power = strength.x - whitened.x * whitened.x - whitened.y * whitened.y;
  if (kTriangleSplats && color.w < 0) {
    const float window = smallest(windowOf(shape, windows[2 * place], windows[2 * place + 1]) * vec3(offset, 1));
    power = window > 0 ? strength.x - color.w * log2(min(window, 1)) : -kFar;
  }
  // This is the one place that decides where a splat lies against meshes and the depth buffer, for each pixel.
  const float depth = strength.y;
  if (kMeshes) passSurfaces(pixel, depth);
  const float alpha = power >= kLog2MinAlpha ? min(exp2(power), pass.maxAlpha) : 0;
  addLayer(pixel, alpha * pixel.transmittance, color.rgb, depth, kSurfaces ? surfaces[place] : uvec4(0));
}

// Lavapipe allows a thread 65,535 rounds in all its loops together, and after that ends each loop in its first round.
bool loopsAreCutShort() {
  uint rounds = 0;
  [[dont_unroll]] while (rounds < min(pass.size.x + 1, 2)) { ++rounds; }
  return rounds < 2;
}

void main() {
  const uvec2 corner = gl_WorkGroupID.xy * uvec2(kBlockWidth, kRows);
  const uvec2 range = pass.binRanges.at[corner.y / kBinSide * divideUp(pass.size.x, kBinSide) + corner.x / kBinSide];
  Pixel pixels[kPixelsPerLane];
  [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth)
    pixels[nth] = startPixel(pixelOfLane(nth));

  // To hide memory latency, each record is loaded one batch ahead, and its slot two batches ahead.
  uint first = range.x;
  bool open = first < range.y;
  uint slot;
  uint nextSlot;
  Record record;
  if (open) {
    slot = call.entries.at[min(first + gl_SubgroupInvocationID, range.y - 1)].y;
    nextSlot = call.entries.at[min(first + kLanes + gl_SubgroupInvocationID, range.y - 1)].y;
    record = recordAt(slot);
  }
  while (open) {
    const bool touching =
        touches(record, slot, vec2(corner), vec2(kBlockWidth, kRows)) && first + gl_SubgroupInvocationID < range.y;
    const uvec4 batch = subgroupBallot(touching);
    const uint place = subgroupBallotExclusiveBitCount(batch);
    if (touching) addToBatch(place, record, slot);
    first += kLanes;
    slot = nextSlot;
    record = recordAt(slot);
    nextSlot = call.entries.at[min(first + kLanes + gl_SubgroupInvocationID, range.y - 1)].y;
    subgroupBarrier();
    const uint count = subgroupBallotBitCount(batch);
    for (uint each = 0; each < count; ++each) {
      [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth)
        blendSplat(pixels[nth], vec2(pixelOfLane(nth)), each);
    }
    subgroupBarrier();
    float mostTransmittance = 0;
    [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth)
      mostTransmittance = max(mostTransmittance, pixels[nth].transmittance);
    open = subgroupAny(mostTransmittance >= kMinTransmittance) && first < range.y;
  }

  [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth) {
    const uvec2 at = pixelOfLane(nth);
    if (any(greaterThanEqual(at, pass.size))) continue;
    if (kMeshes) passSurfaces(pixels[nth], kFar);
    storePixel(pixels[nth], pixelIndex(at));
  }
  if (loopsAreCutShort()) atomicOr(pass.status.value.events, kLoopCutShort);
}
