// The state of one pixel during alpha blending. Splats attenuate its four samples alike, so one transmittance serves
// them, and only mesh fragments look at samples.

const uint kBlendRows = kLanes / kBlockWidth > kBlockHeight ? kLanes / kBlockWidth : kBlockHeight;  // of a block

// Early termination: a block ends after the batch that leaves every pixel's transmittance under this.
const float kMinTransmittance = 1.0 / 512;

struct Pixel {
  vec3 color;
  float transmittance;       // 0 once the pixel has terminated
  float finalTransmittance;  // the transmittance at which it terminated

  float nextSurface;  // the least of the five depths below
  float limit;        // the depth buffer's value
  vec4 nextDepths;    // of each sample's next fragment
  uvec4 nextFragments;
  vec4 throughMeshes;  // each sample's transmittance through the fragments so far

  vec2 depthSums;  // of the depth and of its square
  vec3 normal;
  uint id;
  float medianDepth;
};

bool lensSees(uvec2 at) {
  if (!kCurvedLens || isNull(pass.seenPixels)) return true;
  const uint block = at.y / 4 * pass.seenBlocksAcross + at.x / 4;
  return bitfieldExtract(pass.seenPixels.at[block / 2], int(block % 2 * 16 + at.y % 4 * 4 + at.x % 4), 1) != 0;
}

// Makes `fragments` the next fragments of the chosen samples.
void advance(inout Pixel pixel, uvec4 fragments, bvec4 chosen) {
  [[unroll]] for (uint nth = 0; nth < 4; ++nth) {
    if (!chosen[nth]) continue;
    pixel.nextFragments[nth] = fragments[nth];
    pixel.nextDepths[nth] =
        fragments[nth] == kNone ? kFar : Floats(pass.fragments).at[4 * kFragmentPlanes * fragments[nth] + nth];
  }
  pixel.nextSurface = min(smallest(pixel.nextDepths), pixel.limit);
}

Pixel startPixel(uvec2 at) {
  Pixel pixel = Pixel(vec3(0), 1, 0, kFar, kFar, vec4(kFar), uvec4(kNone), vec4(1), vec2(0), vec3(0), 0, 0);
  if (any(greaterThanEqual(at, pass.size)) || !lensSees(at)) {
    pixel.transmittance = 0;
    pixel.finalTransmittance = 1;
  } else if (kMeshes) {
    pixel.limit = depthLimitAt(pixelIndex(at));
    advance(pixel, isNull(pass.sampleFirsts) ? uvec4(kNone) : pass.sampleFirsts.at[pixelIndex(at)], bvec4(true));
  }
  return pixel;
}

// `surface` is a normal and an id.
void addLayer(inout Pixel pixel, float weight, vec3 color, float depth, uvec4 surface) {
  const float before = pixel.transmittance;
  pixel.transmittance -= weight;
  pixel.color += weight * color;
  if (!kSurfaces) return;
  pixel.depthSums += weight * depth * vec2(1, depth);
  pixel.normal += weight * uintBitsToFloat(surface.xyz);
  if (before > kIdTransmittance && pixel.transmittance <= kIdTransmittance) {
    pixel.id = surface.w;
    pixel.medianDepth = depth;
  }
}

// Blends the mesh fragments in front of `depth`. If the depth buffer is in front too, it then terminates the pixel.
void passSurfaces(inout Pixel pixel, float depth) {
  while (pixel.nextSurface < depth) {
    const float nearest = smallest(pixel.nextDepths);
    if (nearest == kFar || pixel.transmittance <= 0) {
      pixel.finalTransmittance += pixel.transmittance;
      pixel.transmittance = 0;
      pixel.nextSurface = kFar;
      break;
    }
    const uvec4 candidates = mix(uvec4(4), uvec4(0, 1, 2, 3), equal(pixel.nextDepths, vec4(nearest)));
    bvec4 chosen =
        equal(uvec4(0, 1, 2, 3), uvec4(min(min(candidates.x, candidates.y), min(candidates.z, candidates.w))));
    const uvec4 own = mix(uvec4(0), pixel.nextFragments, chosen);
    const uint fragment = own.x | own.y | own.z | own.w;
    // Colour does not depend on the order among samples, so all of the fragment's samples in front are blended at once.
    if (!kSurfaces)
      chosen = equal(mix(uvec4(kNone), pixel.nextFragments, lessThan(pixel.nextDepths, vec4(depth))), uvec4(fragment));

    const vec4 color = uintBitsToFloat(pass.fragments.at[kFragmentPlanes * fragment + kColorPlane]);
    const vec4 stopped = pixel.throughMeshes * vec4(chosen) * color.a;
    const float weight =
        pixel.transmittance * min(dot(stopped, vec4(1)) / max(dot(pixel.throughMeshes, vec4(1)), kTiny), 1);
    pixel.throughMeshes -= stopped;
    addLayer(pixel, weight, color.rgb, nearest, kSurfaces ? pass.fragmentSurfaces.at[fragment] : uvec4(0));
    if (pixel.throughMeshes == vec4(0)) pixel.transmittance = 0;
    advance(pixel, pass.fragments.at[kFragmentPlanes * fragment + kSuccessorsPlane], chosen);
  }
}

void storePixel(Pixel pixel, uint at) {
  const float transmittance = pixel.transmittance + pixel.finalTransmittance;
  const float coverage = 1 - transmittance;
  const vec4 color = vec4(pixel.color + transmittance * pass.background, coverage);
  pass.color.at[at] = packUnorm4x8(color);
  if (!isNull(pass.floatColor)) pass.floatColor.at[at] = color;
  if (!kSurfaces) return;
  const vec2 means = coverage > 0 ? pixel.depthSums / coverage : vec2(0);
  if (!isNull(pass.depth)) pass.depth.at[at] = means.x;
  if (!isNull(pass.normal)) pass.normal.at[at] = pass.worldFromCamera * unitOr(pixel.normal, vec3(0));
  if (!isNull(pass.id)) pass.id.at[at] = pixel.id;
  if (!isNull(pass.medianDepth)) pass.medianDepth.at[at] = pixel.medianDepth;
  if (!isNull(pass.spread)) {
    pass.spread.at[at] = vec2(max(means.y - means.x * means.x, 0), coverage > 0 ? length(pixel.normal) / coverage : 0);
  }
}
