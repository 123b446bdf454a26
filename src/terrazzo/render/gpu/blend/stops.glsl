// Blends splats among a pixel's mesh fragments, and then those fragments, as reference/blend.cpp defines it.

// Where a splat lies along one pixel's ray.
struct SplatDepth {
  float center;
  float depth;
  float deviation;
  vec2 range;
};

float shareInFront(SplatDepth splat, float depth) {
  const float reach = kGaussianReach * splat.deviation;
  if (depth >= splat.range.y || depth - splat.depth >= reach) return 1;
  if (depth < splat.range.x || depth - splat.depth <= -reach) return 0;
  // This is the integral of the normal distribution, to within 6e-4.
  const float x = (depth - splat.depth) / reach;
  const float s = x * x;
  return max(0.5 + x * (1.3225456 + s * (-2.2955238 + s * (3.0137829 + s * (-2.2042866 + s * 0.6634819)))), kTiny);
}

// The light that reaches any of a splat, that which it may stop, and that times its depth.
struct Reached {
  float before;
  float light;
  float depthSum;
};

// Takes a splat's share from the light of one stop, and returns the rest. `gap` and `left` gather the pixel's new
// state.
float takeLight(SplatDepth splat, float alpha, float depth, float light, inout Reached reached, inout vec2 gap,
                inout float left) {
  const float share = shareInFront(splat, depth);
  reached.before += share > 0 ? light : 0;
  reached.light += share * light;
  reached.depthSum += share * light * min(splat.depth, depth);
  const float rest = light - alpha * share * light;
  if (depth < splat.center) {
    gap.x = max(gap.x, depth);
  } else {
    gap.y = min(gap.y, depth);
    left += rest;
  }
  return rest;
}

// Returns a stop's light as it is now, from what it was when the pixel was last settled.
float presentLight(Pixel pixel, float depth, float light) {
  return depth <= pixel.gap.x ? light : light * (pixel.transmittance / max(pixel.settled, kTiny));
}

float lightOf(Pixel pixel, Stop stop) {
  return presentLight(pixel, stop.depth, stop.depth > pixel.touched ? stop.weight * pixel.tailFactor : stop.light);
}

// It then opens the gap that holds the splat's centre, since the next splats are likely to lie in it.
Reached blendAmongStops(inout Pixel pixel, SplatDepth splat, float alpha) {
  Reached reached = Reached(0, 0, 0);
  vec2 gap = vec2(pixel.gap.x, kFar);
  float left = 0;
  const float touched = max(pixel.touched, splat.range.y);
  uint next = splat.range.x > pixel.gap.x ? pixel.firstAhead : pixel.nearest;
  while (next != kNone) {
    const Stop stop = stopOf(next);
    if (stop.depth > touched) {
      gap.y = min(gap.y, stop.depth);
      break;
    }
    const float light = takeLight(splat, alpha, stop.depth, lightOf(pixel, stop), reached, gap, left);
    setFragmentWord(next, kStopPlane, kStopLight, floatBitsToUint(light));
    if (stop.depth > pixel.touched) pixel.tailWeight -= stop.weight;
    if (stop.depth < splat.center) pixel.firstAhead = stop.behind;
    next = stop.behind;
  }
  pixel.tailFactor = presentLight(pixel, kFar, pixel.tailFactor);
  takeLight(splat, alpha, kFar, next == kNone ? 0 : max(pixel.tailWeight, 0) * pixel.tailFactor, reached, gap, left);
  pixel.tailFactor *= 1 - alpha;
  pixel.touched = touched;
  pixel.unstopped =
      takeLight(splat, alpha, pixel.limit, presentLight(pixel, pixel.limit, pixel.unstopped), reached, gap, left);
  pixel.gap = gap;
  pixel.settled = pixel.transmittance = left;
  return reached;
}

void finishMeshes(inout Pixel pixel) {
  const float transmittance = presentLight(pixel, pixel.limit, pixel.unstopped);
  const bool lacksId = pixel.medianDepth == 0 && transmittance <= kIdTransmittance;
  float throughMeshes = 1;  // it is set to 0 once transmittance has fallen to a half
  for (uint next = pixel.nearest; next != kNone;) {
    const Stop stop = stopOf(next);
    const float light = lightOf(pixel, stop);
    const uint id = addFragmentLayer(pixel, next, light);
    if (kSurfaces && min(throughMeshes, stop.weight) > 0) {
      const float before = throughMeshes * light / stop.weight;
      const float after = before - light;
      if (lacksId || (before > kIdTransmittance && after <= kIdTransmittance)) {
        pixel.id = id;
        pixel.medianDepth = stop.depth / kTieRatio;
      }
      throughMeshes = after > kIdTransmittance ? throughMeshes - stop.weight : 0;
    }
    next = stop.behind;
  }
  pixel.transmittance = transmittance;
}
