// The gradient of L1 and SSIM with respect to the frame. Each pixel gathers from the windows that hold it.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/train/gpu/losses/tile.glsl"
#include "terrazzo/train/gpu/losses/blur.glsl"

const uint kPairsPerThread = kPixelPairs / kThreads;

shared float source[3][kSourceHeight * kSourcePitch];

vec4 sourceAt(uint index) { return vec4(source[0][index], source[1][index], source[2][index], 0); }

void loadSlopes(uint channel) {
  for (uint nth = threadIndex(); nth < kSourceWidth * kSourceHeight; nth += kThreads) {
    const uvec2 pixel = pixelOfSource(nth);
    [[unroll]] for (uint term = 0; term < 3; ++term)
      source[term][indexOfSource(nth)] = isInside(pixel) ? call.slopes.at[slopeIndex(channel, term, pixel)] : 0;
  }
}

uvec2 pixelOfThread(uint nth) {
  return tileCorner() + placeOfPair(nth / 2 * kThreads + threadIndex()) + uvec2(0, nth % 2);
}

float coverageSlope(uvec2 pixel, float drawn) {
  const uint mask = maskAt(pixel);
  if (mask <= kMaskMaybeFar) return mask == kMaskFar && drawn > kCoverageSlack ? kClearingShare : 0;
  const float excess = drawn - unpackUnorm4x8(call.photo.at[pixelIndex(pixel)]).a;
  return abs(excess) > kCoverageSlack ? sign(excess) : 0;
}

void main() {
  Comparison both[2 * kPairsPerThread];
  vec3 slopes[2 * kPairsPerThread];
  [[unroll]] for (uint nth = 0; nth < 2 * kPairsPerThread; ++nth) {
    both[nth] = compareAt(pixelOfThread(nth));
    slopes[nth] = (1 - kSsimShare) * sign(both[nth].difference);
  }
  [[dont_unroll]] for (uint channel = 0; channel < 3; ++channel) {
    loadSlopes(channel);
    blurRows();
    const vec3 own = kSsimShare * vec3(equal(uvec3(0, 1, 2), uvec3(channel)));
    [[unroll]] for (uint pair = 0; pair < kPairsPerThread; ++pair) {
      const mat2x4 terms = blurColumn(pair * kThreads + threadIndex());
      [[unroll]] for (uint nth = 2 * pair; nth < 2 * pair + 2; ++nth)
        slopes[nth] -=
            own * (terms[nth % 2].x + both[nth].sum * terms[nth % 2].y - both[nth].difference * terms[nth % 2].z);
    }
  }

  vec4 sums = vec4(0);
  [[unroll]] for (uint nth = 0; nth < 2 * kPairsPerThread; ++nth) {
    const uvec2 pixel = pixelOfThread(nth);
    if (!isInside(pixel)) continue;
    const float kept = isKept(pixel) ? 1 : 0;
    const vec3 slope = slopes[nth] * (kept * call.pixelShare / 3);
    const vec4 drawn = pass.floatColor.at[pixelIndex(pixel)];
    sums += vec4(slope * drawn.rgb, kept);
    const float coverage = coverageSlope(pixel, drawn.a) * call.coverageWeight * call.pixelShare;
    call.gradient.color.at[pixelIndex(pixel)] = vec4(slope * call.gain, coverage - dot(slope, call.background));
  }
  storeTileSums(kGainPlane, sums);
}
