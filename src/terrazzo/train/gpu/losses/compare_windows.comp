// Scores the frame by L1, squared error and the SSIM of "Image Quality Assessment: From Error Visibility to Structural
// Similarity". Written in the sum and the difference of the two images, SSIM takes four blurs and not five. It leaves
// the three terms of each window's gradient with respect to a pixel: a constant, and the factors of the pixel's sum and
// difference.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/train/gpu/losses/tile.glsl"
#include "terrazzo/train/gpu/losses/blur.glsl"

shared vec2 source[kSourceHeight * kSourcePitch];

vec4 sourceAt(uint index) {
  const vec2 pair = source[index];
  return vec4(pair, pair * pair);
}

// `means` are those of the sum, the difference and their squares. Returns SSIM.
float compareWindow(vec4 means, out vec3 slopes) {
  // SSIM = (a - b) / (a + b) * (c - e) / (c + e).
  const float a = means.x * means.x + kTwiceC1;
  const float b = means.y * means.y;
  const float c = means.z - means.x * means.x + kTwiceC2;
  const float e = means.w - b;
  const float overAb = 1 / (a + b);
  const float overCe = 1 / (c + e);
  const float luminance = (a - b) * overAb;
  const float structure = (c - e) * overCe;
  const float luminanceGradient = 4 * structure * overAb * overAb;
  const float structureGradient = 4 * luminance * overCe * overCe;
  slopes = vec3(luminanceGradient * (b * means.x - a * means.y) - structureGradient * (e * means.x - c * means.y),
                structureGradient * e, structureGradient * c);
  return luminance * structure;
}

// A window counts if it lies wholly in the picture, and the mask keeps its centre.
bool hasWindow(uvec2 pixel) {
  return all(greaterThanEqual(pixel, uvec2(kWindowRadius))) && isInside(pixel + kWindowRadius) && isKept(pixel);
}

void main() {
  vec4 sums = vec4(0);
  [[dont_unroll]] for (uint channel = 0; channel < 3; ++channel) {
    barrier();  // The last channel may still be reading.
    for (uint nth = threadIndex(); nth < kSourceWidth * kSourceHeight; nth += kThreads) {
      const Comparison both = compareAt(pixelOfSource(nth));
      source[indexOfSource(nth)] = vec2(both.sum[channel], both.difference[channel]);
    }
    blurRows();
    for (uint pair = threadIndex(); pair < kPixelPairs; pair += kThreads) {
      const mat2x4 means = blurColumn(pair);
      [[unroll]] for (uint nth = 0; nth < 2; ++nth) {
        const uvec2 place = placeOfPair(pair) + uvec2(0, nth);
        const uvec2 pixel = tileCorner() + place;
        const float difference = source[(place.y + kWindowRadius) * kSourcePitch + place.x + kWindowRadius].y;
        sums.xy += vec2(abs(difference), difference * difference);
        vec3 slopes = vec3(0);
        if (hasWindow(pixel)) sums.zw += vec2(1 - compareWindow(means[nth], slopes), channel == 0 ? 1 : 0);
        if (!isInside(pixel) || isNull(call.slopes)) continue;
        [[unroll]] for (uint term = 0; term < 3; ++term)
          call.slopes.at[slopeIndex(channel, term, pixel)] = slopes[term];
      }
    }
  }
  storeTileSums(kScorePlane, sums);
}
