// The per-pixel depth test that both rasterizers share. Each runs twice over the opaque triangles. The first run finds
// each sample's nearest depth with atomicMin, and the second finds the lowest rank at that depth. So no atomic needs 64
// bits, and the result does not depend on timing. Transparent triangles add their fragments in the second run.

TERRAZZO_CALL(RasterCall);

bool isSeeThrough(uint draw) { return pass.meshDraws.at[draw - pass.firstMeshDraw].seeThrough != 0; }

// Whether this run has anything to write for the draw.
bool isWritten(uint draw) { return call.writes != kWriteDepth || !isSeeThrough(draw); }

// Positive floats are ordered as their bits. Lavapipe 22 loses an atomic whose operand comes straight from a float, so
// the limit is applied to the integer.
uint keyOf(float depth) { return min(floatBitsToUint(depth), floatBitsToUint(kFar)); }

void rasterizePixel(Triangle triangle, uint rank, bool seeThrough, float margin, uvec2 pixel) {
  const uint at = pixelIndex(pixel);
  const PixelRays rays = raysOf(pixel);
  // An occluder is approximate in any case, so one sample stands for the pixel.
  if (call.writes == kWriteOccluder) {
    const float depth = sampleDepth(triangle, rays, 0);
    if (depth < kFar) atomicMin(pass.occluderDepths.at[at], keyOf(depth + margin));
    return;
  }
  const vec4 depths = sampleDepths(triangle, rays);
  if (smallest(depths) == kFar) return;
  const uvec4 bits = uvec4(keyOf(depths.x), keyOf(depths.y), keyOf(depths.z), keyOf(depths.w));
  const uvec4 nearest = pass.sampleDepths.at[at];
  const float limit = depthLimitAt(at);
  if (seeThrough) {
    const vec4 shown = mix(vec4(kFar), depths, lessThanEqual(bits, min(nearest, floatBitsToUint(limit))));
    if (smallest(shown) < kFar) addFragment(pixel, rank, shown);
    return;
  }
  [[unroll]] for (uint nth = 0; nth < 4; ++nth) {
    if (depths[nth] >= limit) continue;
    if (call.writes == kWriteDepth) {
      if (bits[nth] < nearest[nth]) atomicMin(Uints(pass.sampleDepths).at[4 * at + nth], bits[nth]);
    } else if (bits[nth] == nearest[nth]) {
      atomicMin(Uints(pass.sampleRanks).at[4 * at + nth], rank);
    }
  }
}
