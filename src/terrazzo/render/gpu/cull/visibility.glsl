// Conservative frustum and occlusion tests. Positions are in the camera's frame.

uvec2 cellsOfLevel(uint level) { return divideUp(divideUp(pass.size, kCellSide), 1U << level); }

// A pass with many views has no proxies, and a pyramid for each view.
uint cellIndex(uint pyramid, uint level, uvec2 cell) {
  return (pyramid + currentView) * pass.pyramidSize + pass.pyramidStarts.at[level] + cell.y * cellsOfLevel(level).x +
         cell.x;
}

bool isInView(vec3 center, float radius, float nearPlane) {
  const bool ahead = seesAround() || center.z + radius > nearPlane;
  // A curved lens has no frustum planes. What is outside its picture is dropped during projection.
  if (kCurvedLens) return ahead;
  const float opening = isParallel() ? 1 : center.z;
  const vec2 outside = max(center.xy - pass.frustumHigh * opening, pass.frustumLow * opening - center.xy);
  return ahead && all(lessThanEqual(outside, radius * pass.frustumWidening));
}

// Returns whether `depth` is behind a pyramid in all pixels from `low` to `high`, which may extend outside the picture.
bool isHiddenIn(uint pyramid, vec2 low, vec2 high, float depth) {
  const uvec2 first = uvec2(clamp(low, vec2(0), vec2(pass.size - 1))) / kCellSide;
  const uvec2 span = uvec2(clamp(high, vec2(0), vec2(pass.size - 1))) / kCellSide - first;
  // Two cells of this level cover the span, wherever it starts. The top level has no more than two.
  const uint level = min(uint(findMSB(max(max(span.x, span.y), 1) - 1) + 1), pass.pyramidLevels - 1);
  const uvec2 cell = first >> level;
  const uvec2 next = min(cell + 1, cellsOfLevel(level) - 1) - cell;
  const uint at = cellIndex(pyramid, level, cell);
  const uint below = at + next.y * cellsOfLevel(level).x;
  return depth > max(max(pass.pyramids.at[at], pass.pyramids.at[at + next.x]),
                     max(pass.pyramids.at[below], pass.pyramids.at[below + next.x]));
}

// An occluder has one sample in each pixel, so it is sure to cover a pixel only if it has those around it too.
bool arePixelsHidden(uint pyramid, vec2 first, vec2 last, float depth) {
  return pyramid != kNone && isHiddenIn(pyramid, first - 1, last + 1, depth);
}

// Tests a sphere that bounds splats or triangles. Through a curved lens none counts as occluded.
bool isSphereHidden(uint pyramid, vec3 center, float radius) {
  const float nearest = center.z - radius;
  if (kCurvedLens || pyramid == kNone || !(nearest > 0)) return false;
  vec2 middle = center.xy;
  vec2 reach = vec2(radius);
  if (!isParallel()) {
    middle /= center.z;
    // Any point of the sphere projects within this of the middle, and perspective stretches a splat further.
    reach = radius / nearest * sqrt(1 + middle * middle);
    reach += reach * reach;
  }
  middle = middle * pass.focal + pass.principal;
  reach = reach * pass.focal + kFilterReach;
  return isHiddenIn(pyramid, middle - reach, middle + reach, nearest);
}
