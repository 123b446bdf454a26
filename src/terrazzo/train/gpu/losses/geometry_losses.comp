// The losses of train/cpu/losses/depth_loss.h and surface_loss.h, with their gradients.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/train/gpu/losses/tile.glsl"

float depthLoss(uvec2 pixel, float depth, float coverage, inout float gradient) {
  const uvec2 under = (2 * pixel + 1) * call.depthSize / (2 * pass.size);
  const float measured = call.depthWeight > 0 ? call.depths.at[under.y * call.depthSize.x + under.x] : 0;
  if (!(measured > 0 && coverage > 0.5)) return 0;
  const float error = abs(log(depth / measured)) - call.depthSlack;
  if (error < 0) return 0;
  gradient = (depth < measured ? -call.depthWeight : call.depthWeight) / depth;
  return call.depthWeight * error;
}

// Returns the depth layer's normal in the world, facing the camera. It is zero at the picture's border and beside an
// empty pixel.
vec3 normalOfDepth(uvec2 pixel) {
  if (pixel.x == 0 || pixel.y == 0 || !isInside(pixel + 1)) return vec3(0);
  const uint at = pixelIndex(pixel);
  const vec2 before = vec2(pass.depth.at[at - 1], pass.depth.at[at - pass.size.x]);
  const vec2 after = vec2(pass.depth.at[at + 1], pass.depth.at[at + pass.size.x]);
  if (!(smallest(vec4(before, after)) > 0)) return vec3(0);
  // On a plane, 1 / depth is linear in the pixel. This is its slope, over its value.
  const vec2 slope = (before - after) / (before + after);
  return pass.worldFromCamera *
         -normalize(vec3(slope * pass.focal, 1 - dot(slope, vec2(pixel) + 0.5 - pass.principal)));
}

float surfaceLoss(uvec2 pixel, float depth, float coverage, out vec4 gradient) {
  const vec2 spread = pass.spread.at[pixelIndex(pixel)];
  const bool isOneSurface = spread.x < kMostSpread * depth * depth;
  const vec3 normal = normalOfDepth(pixel);
  const float pull = normal != vec3(0) ? call.normalWeight * coverage : 0;
  gradient = vec4(-pull * normal, isOneSurface ? call.distortionWeight * coverage * coverage / (depth * depth) : 0);
  return gradient.w * spread.x + pull * (1 - spread.y * dot(normal, pass.normal.at[pixelIndex(pixel)]));
}

void main() {
  float loss = 0;
  for (uint nth = threadIndex(); nth < kTilePixels; nth += kThreads) {
    const uvec2 pixel = pixelOfTile(nth);
    if (!isInside(pixel)) continue;
    const uint at = pixelIndex(pixel);
    const float depth = pass.depth.at[at];
    float depthGradient = 0;
    vec4 surfaceGradient = vec4(0);
    if (depth > 0 && maskAt(pixel) > 0) {
      const float coverage = pass.floatColor.at[at].a;
      loss += depthLoss(pixel, depth, coverage, depthGradient) + surfaceLoss(pixel, depth, coverage, surfaceGradient);
    }
    call.gradient.depth.at[at] = depthGradient * call.pixelShare;
    call.gradient.surface.at[at] = surfaceGradient * call.pixelShare;
  }
  storeTileSums(kOtherPlane, vec4(loss, 0, 0, 0));
}
