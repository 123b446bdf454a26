// The state of one pixel during alpha blending, as reference/blend.cpp defines it.

const uint kBlendRows = TERRAZZO_BLEND_ROWS(kLanes);
const uint kBackwardRows = TERRAZZO_BACKWARD_ROWS(kLanes);

struct Pixel {
  vec3 color;
  float transmittance;  // the light of the stops that are not passed, and of what lies behind them all
  // No stop lies in this range of depths, and those in front of it are passed. See cpu::MeshBin for these three.
  vec2 gap;
  float settled;
  float unstopped;  // it goes on to the depth buffer, or the background
  float limit;      // the depth buffer's value, as the depth of a stop
  // The fragments beyond `touched` have been behind every splat so far. Their light is their weight times one factor,
  // so a splat need not visit them.
  float touched;
  float tailWeight;
  float tailFactor;
  uint firstAhead;  // the first fragment that is not passed
  uint nearest;     // the first fragment
  vec2 depthSums;   // of the depth and of its square
  vec3 normal;
  uint id;
  float medianDepth;
  vec2 receiver;  // see cpu::Canvas::Receiver
};

bool lensSees(uvec2 at) {
  if (!kCurvedLens || isNull(pass.seenPixels)) return true;
  const uint block = at.y / 4 * pass.seenBlocksAcross + at.x / 4;
  return bitfieldExtract(pass.seenPixels.at[block / 2], int(block % 2 * 16 + at.y % 4 * 4 + at.x % 4), 1) != 0;
}

bool isSeen(uvec2 at) { return all(lessThan(at, pass.size)) && lensSees(at); }

Pixel startPixel(uvec2 at) {
  Pixel pixel = Pixel(vec3(0), 1, vec2(0, kFar), 1, 1, kFar, 0, 0, 1, kNone, kNone, vec2(0), vec3(0), 0, 0, vec2(0));
  if (!isSeen(at)) {
    pixel.transmittance = 0;
  } else if (kMeshes) {
    pixel.gap.y = pixel.limit = min(depthLimitAt(pixelIndex(at)) * kTieRatio, kFar);
    if (!isNull(pass.nearestFragments)) pixel.nearest = pass.nearestFragments.at[pixelIndex(at)];
    for (uint next = pixel.nearest; next != kNone;) {
      const Stop stop = stopOf(next);
      pixel.tailWeight += stop.weight;
      pixel.gap.y = min(pixel.gap.y, stop.depth);
      next = stop.behind;
    }
    pixel.firstAhead = pixel.nearest;
    pixel.unstopped = max(1 - pixel.tailWeight, 0);
  }
  return pixel;
}

// `surface` is a normal and an id.
void addLayer(inout Pixel pixel, float weight, vec3 color, float depth, uvec4 surface) {
  pixel.color += weight * color;
  if (!kSurfaces) return;
  pixel.depthSums += weight * depth * vec2(1, depth);
  pixel.normal += weight * uintBitsToFloat(surface.xyz);
}

// Returns the fragment's id.
uint addFragmentLayer(inout Pixel pixel, uint fragment, float weight) {
  const vec3 color = uintBitsToFloat(pass.fragments.at[kFragmentPlanes * fragment + kColorPlane].rgb);
  const float depth = kSurfaces ? uintBitsToFloat(pass.fragments.at[kFragmentPlanes * fragment + kSourcePlane].w) : 0;
  const uvec4 surface = kSurfaces ? pass.fragmentSurfaces.at[fragment] : uvec4(0);
  addLayer(pixel, weight, color, depth, surface);
  return surface.w;
}

void storePixel(Pixel pixel, uint at) {
  const float transmittance = pixel.transmittance;
  const float coverage = 1 - transmittance;
  const vec4 color = vec4(pixel.color + transmittance * OF_VIEW(background), coverage);
  if (!isNull(pass.color)) pass.color.at[at] = packUnorm4x8(color);
  if (!isNull(pass.floatColor)) pass.floatColor.at[at] = color;
  if (!kSurfaces) return;
  const vec2 means = coverage > 0 ? pixel.depthSums / coverage : vec2(0);
  if (!isNull(pass.depth)) pass.depth.at[at] = means.x;
  if (!isNull(pass.normal)) pass.normal.at[at] = OF_VIEW(worldFromCamera) * unitOr(pixel.normal, vec3(0));
  if (!isNull(pass.id)) pass.id.at[at] = pixel.id;
  if (!isNull(pass.medianDepth)) pass.medianDepth.at[at] = pixel.medianDepth;
  if (!isNull(pass.spread)) {
    pass.spread.at[at] = vec2(max(means.y - means.x * means.x, 0), coverage > 0 ? length(pixel.normal) / coverage : 0);
  }
}
