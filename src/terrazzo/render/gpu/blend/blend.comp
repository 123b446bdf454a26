// Alpha blending, front to back. A workgroup of one subgroup blends one block of pixels. A small block terminates
// early, and waits for no other.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/shadow/lookup.glsl"
#include "terrazzo/render/gpu/mesh/fragments.glsl"
#include "terrazzo/render/gpu/blend/pixel.glsl"
#include "terrazzo/render/gpu/blend/stops.glsl"

const uint kRows = kBlendRows;
const bool kKeepsSlots = false;
#include "terrazzo/render/gpu/blend/batches.glsl"

TERRAZZO_CALL(BlendCall);

// In a parallel view the result is the ray's origin, with a z of 1.
vec3 centerRay(uvec2 at) {
  if (!kPlanes) return vec3(0);
  if (!kCurvedLens) return vec3((vec2(at) + 0.5 - pass.principal) * pass.inverseFocal, 1);
  const uvec2 inside = min(at, pass.size - 1) + 1;
  return pass.rays.at[inside.y * pass.rayStride + inside.x];
}

float depthOnPlane(vec3 plane, vec2 range, vec3 ray) {
  const float value = dot(plane, ray);
  return clamp(isParallel() ? value : 1 / max(value, kTiny), range.x, range.y);
}

void blendSplat(inout Pixel pixel, vec2 at, vec3 ray, uint place) {
  const SplatSample splat = sampleSplat(at, place);
  const vec2 range = kPlanes ? ranges[place] : vec2(splat.depth);
  float before = pixel.transmittance;
  float weight = splat.alpha * before;
  float depth = kPlanes && kSurfaces ? depthOnPlane(planes[place].xyz, range, ray) : splat.depth;
  if (kMeshes && splat.alpha > 0 && !(range.x > pixel.gap.x && range.y <= pixel.gap.y)) {
    SplatDepth own = SplatDepth(splat.depth, splat.depth, 0, range);
    if (kPlanes) own = SplatDepth(splat.depth, depthOnPlane(planes[place].xyz, range, ray), planes[place].w, range);
    const Reached reached = blendAmongStops(pixel, own, splat.alpha);
    before = reached.before;
    weight = splat.alpha * reached.light;
    depth = reached.depthSum / max(reached.light, kTiny);
  } else {
    pixel.transmittance -= weight;
  }
  addLayer(pixel, weight, splat.color, depth, kSurfaces ? surfaces[place] : uvec4(0));
  if (kSurfaces && before > kIdTransmittance && before - weight <= kIdTransmittance) {
    pixel.id = surfaces[place].w;
    pixel.medianDepth = depth;
  }
  if (kShadows && kPlanes && before > kReceiversTo) {
    const float share = max(min(before, kReceiversFrom) - max(before - weight, kReceiversTo), weight * kOtherReceivers);
    const float onPlane = depthOnPlane(planes[place].xyz, range, ray);
    pixel.receiver += share * vec2(1, isParallel() ? onPlane : 1 / onPlane);
  }
}

void shadeSplats(inout Pixel pixel, vec3 ray) {
  const vec2 sums = pixel.receiver;
  if (!(sums.x > kTiny)) return;
  const vec3 point = isParallel() ? vec3(ray.xy, sums.y / sums.x) : ray * (sums.x / sums.y);
  pixel.color *= shadowDimming(Receiver(point, pass.lighting.up, kOnSplat));
}

void main() {
  enterView(gl_WorkGroupID.z);
  Pixel pixels[kPixelsPerLane];
  vec3 rays[kPixelsPerLane];
  [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth) {
    pixels[nth] = startPixel(pixelOfLane(nth));
    rays[nth] = centerRay(pixelOfLane(nth));
  }

  Walk walk = startWalk(call.entries);
  // Splats matter up to this depth. Once a pixel is dark, they can only come in front of the meshes that it has passed.
  for (float limit = kFar; limit > 0 && walk.first < walk.end;) {
    const uint count = nextBatch(call.entries, limit, walk);
    for (uint each = 0; each < count; ++each) {
      [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth)
        blendSplat(pixels[nth], vec2(pixelOfLane(nth)), rays[nth], each);
    }
    float own = 0;
    [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth)
      own = max(own, pixels[nth].transmittance >= kOpaqueTransmittance ? kFar : kPlanes ? pixels[nth].gap.x : 0);
    limit = kMeshes && kPlanes ? subgroupMax(own) : subgroupAny(own > 0) ? kFar : 0;
  }

  [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth) {
    const uvec2 at = pixelOfLane(nth);
    if (any(greaterThanEqual(at, pass.size))) continue;
    if (kShadows && kPlanes) shadeSplats(pixels[nth], rays[nth]);
    if (kMeshes) finishMeshes(pixels[nth]);
    if (!lensSees(at)) pixels[nth].transmittance = 1;
    storePixel(pixels[nth], pixelIndex(at));
  }
  reportLoopsCutShort();
}
