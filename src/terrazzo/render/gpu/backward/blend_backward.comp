// The backward pass of alpha blending. Like the forward pass it runs front to back. It starts from the whole pixel's
// contribution to the loss and subtracts each fragment's, so that the remainder is that of what lies behind.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/project/records.glsl"
#include "terrazzo/render/gpu/mesh/fragments.glsl"
#include "terrazzo/render/gpu/blend/pixel.glsl"
#include "terrazzo/render/gpu/backward/sums.glsl"

const uint kRows = kBackwardRows;
const bool kKeepsSlots = true;
#include "terrazzo/render/gpu/blend/batches.glsl"

TERRAZZO_CALL(BackwardCall);

// The gradients with respect to a pixel's blended sums. Depths are relative to its mean, so that the variance does not
// cancel.
struct PixelGradient {
  vec3 color;
  float behind;  // the dot product of these gradients with all that is not yet blended
  float meanDepth;
  float depth;
  float squaredDepth;
  vec3 normal;  // in the camera's frame
};

// Each layer but colour is a sum divided by the coverage. The gradients of the sum and of the coverage merge into one
// term.
PixelGradient gradientAt(uvec2 pixel) {
  const uint at = pixelIndex(min(pixel, pass.size - 1));
  const vec4 drawn = pass.floatColor.at[at];
  const vec4 color = call.gradient.color.at[at];
  PixelGradient gradient = PixelGradient(color.rgb, dot(color, drawn - vec4(0, 0, 0, 1)), 0, 0, 0, vec3(0));
  if (!kSurfaces) return gradient;
  const float overCoverage = drawn.a > 0 ? 1 / drawn.a : 0;
  const vec4 surface = call.gradient.surface.at[at] * overCoverage;
  gradient.meanDepth = pass.depth.at[at];
  gradient.depth = call.gradient.depth.at[at] * overCoverage;
  gradient.squaredDepth = surface.w;
  gradient.normal = surface.xyz * pass.worldFromCamera;
  gradient.behind += dot(vec2(surface.w, dot(surface.xyz, pass.normal.at[at])), pass.spread.at[at]);
  return gradient;
}

// Blends the mesh fragments in front of a splat. Meshes get no gradient, so this only subtracts them from `behind`.
void passMeshes(inout Pixel pixel, inout PixelGradient gradient, float depth) {
  if (!(pixel.gap.y < depth)) return;
  const float before = pixel.transmittance;
  pixel.color = pixel.normal = vec3(0);
  pixel.depthSums = vec2(0);
  // Splats come in order of depth here, so `settled` can be the weight of all that is not yet passed.
  while (pixel.gap.y < depth) {
    const Stop stop = stopOf(pixel.nearest);
    const float weight = pixel.transmittance * min(stop.weight / max(pixel.settled, kTiny), 1);
    addFragmentLayer(pixel, pixel.nearest, weight);
    pixel.transmittance -= weight;
    pixel.settled -= stop.weight;
    pixel.nearest = stop.behind;
    pixel.gap.y = stop.behind == kNone ? kFar : stopOf(stop.behind).depth;
  }
  gradient.behind -= dot(gradient.color, pixel.color);
  if (!kSurfaces) return;
  const float offsets = pixel.depthSums.x - gradient.meanDepth * (before - pixel.transmittance);
  const float squares = pixel.depthSums.y - gradient.meanDepth * (offsets + pixel.depthSums.x);
  gradient.behind -= gradient.depth * offsets + gradient.squaredDepth * squares + dot(gradient.normal, pixel.normal);
}

// One lane's sums for one splat.
struct LaneSums {
  float of[16];
  vec3 normal;
  float peakWeight;
};

void addVector(inout LaneSums sums, uint first, vec3 terms) {
  [[unroll]] for (uint i = 0; i < 3; ++i)
    sums.of[first + i] += terms[i];
}

// `g` is the gradient with respect to log(alpha).
void addShape(inout LaneSums sums, SplatSample splat, uint place, float g) {
  if (!kLearnedTriangles) {
    const vec2 moments = g * splat.whitened;
    addVector(sums, kMomentSums, vec3(g, moments));
    addVector(sums, kMomentSums + 3, moments.xxy * splat.whitened.xyy);
    if (kAbsMeans) {
      const float kTwoLn2 = 1.38629436;
      sums.normal.xy += abs(kTwoLn2 * (shapes[place].zw * moments.x + vec2(0, colors[place].w * moments.y)));
    }
    return;
  }
  const float least = smallest(splat.insets);
  const vec3 terms = splat.insets * (g / max(least, kLeastInset));
  const uint edge = splat.insets.x <= least ? 0 : splat.insets.y <= splat.insets.z ? 1 : 2;
  sums.of[kLogWindowSum] += g * (max(splat.power, kLog2MinAlpha) - strengths[place].x);
  [[unroll]] for (uint k = 0; k < 3; ++k)
    addVector(sums, kEdgeSums + 3 * k, k == edge ? terms : vec3(0));
}

void differentiate(inout Pixel pixel, inout PixelGradient gradient, vec2 at, uint place, inout LaneSums sums) {
  const SplatSample splat = sampleSplat(at, place);
  if (kMeshes) passMeshes(pixel, gradient, splat.depth);
  const float weight = splat.alpha * pixel.transmittance;
  pixel.transmittance -= weight;
  float weightGradient = dot(gradient.color, splat.color);
  addVector(sums, kColorSums, weight * gradient.color);
  if (kSurfaces) {
    const float offset = splat.depth - gradient.meanDepth;
    const float spreading = gradient.squaredDepth * offset;
    weightGradient +=
        offset * (gradient.depth + spreading) + dot(gradient.normal, uintBitsToFloat(surfaces[place].xyz));
    sums.of[kDepthSum] += weight * splat.depth * (gradient.depth + 2 * spreading);
    if (!kAbsMeans) sums.normal += weight * gradient.normal;
  }
  const float own = weight * weightGradient;
  gradient.behind -= own;
  // A higher alpha adds more of this splat, and hides more of what lies behind it.
  const bool isFree = weight > 0 && splat.alpha < pass.maxAlpha;
  const float g = isFree ? own - gradient.behind * (splat.alpha / (1 - splat.alpha)) : 0;
  sums.of[kAbsOpacitySum] += abs(g);
  sums.of[kWeightSum] += weight;
  sums.peakWeight = max(sums.peakWeight, weight);
  addShape(sums, splat, place, g);
}

void addToSplat(uint slot, LaneSums sums) {
  const uint first = slot * sumsPerSplat();
  const uint count = kLearnedTriangles ? kTriangleNormalSums : kGaussianNormalSums;
  addOverSubgroup(call.sums, first, sums.of, count, call.sumScale);
  if (kSurfaces) {
    [[unroll]] for (uint i = 0; i < 3; ++i)
      sums.of[i] = sums.normal[i];
    addOverSubgroup(call.sums, first + count, sums.of, 3, call.sumScale);
  }
  if (kLearnedTriangles) {
    const int parts = subgroupMax(int(sums.peakWeight * call.sumScale * kPartsPerStep));
    if (gl_SubgroupInvocationID == 0) atomicMax(call.sums.at[2 * (first + kPeakWeightSum) + 1], parts);
  }
}

// Ends each of the forward pass's blocks where that pass ended it. Returns whether any goes on.
bool terminateBlocks(inout Pixel pixels[kPixelsPerLane]) {
  const uint kPixelsPerBlock = kBlockWidth * kBlendRows / kLanes;
  bool open = false;
  [[unroll]] for (uint first = 0; first < kPixelsPerLane; first += kPixelsPerBlock) {
    float mostTransmittance = 0;
    [[unroll]] for (uint nth = 0; nth < kPixelsPerBlock; ++nth)
      mostTransmittance = max(mostTransmittance, pixels[first + nth].transmittance);
    const bool goesOn = subgroupAny(mostTransmittance >= kOpaqueTransmittance);
    [[unroll]] for (uint nth = 0; nth < kPixelsPerBlock; ++nth)
      pixels[first + nth].transmittance = goesOn ? pixels[first + nth].transmittance : 0;
    open = open || goesOn;
  }
  return open;
}

void main() {
  if (skipsBackward()) return;
  Pixel pixels[kPixelsPerLane];
  PixelGradient gradients[kPixelsPerLane];
  [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth) {
    pixels[nth] = startPixel(pixelOfLane(nth));
    gradients[nth] = gradientAt(pixelOfLane(nth));
  }
  Walk walk = startWalk(call.entries);
  bool open = walk.first < walk.end;
  while (open) {
    const uint count = nextBatch(call.entries, kFar, walk);
    for (uint each = 0; each < count; ++each) {
      LaneSums sums = LaneSums(float[](0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0), vec3(0), 0);
      [[unroll]] for (uint nth = 0; nth < kPixelsPerLane; ++nth)
        differentiate(pixels[nth], gradients[nth], vec2(pixelOfLane(nth)), each, sums);
      const bool hasLearnedShape = isTriangleAt(each) == kLearnedTriangles;
      if (subgroupAny(hasLearnedShape && sums.of[kWeightSum] > 0)) addToSplat(slots[each], sums);
    }
    open = terminateBlocks(pixels) && walk.first < walk.end;
  }
  reportLoopsCutShort();
}
