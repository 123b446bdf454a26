// Samples SH textures, with the taps of model/sh_texture/texel_taps.cpp.

const uint kNoPoint = 0x80000000U;

float halfAt(Uints halves, uint index) { return unpackHalf2x16(halves.at[index / 2])[index % 2]; }

vec3 texelColor(ShTextureData sh, uint texel, float basis[16]) {
  const uint count = sh.coefficients;
  const uint first = 3 * count * texel;
  vec3 color = vec3(0);
  [[unroll]] for (uint k = 0; k < 16; ++k) {
    if (k >= count) continue;
    const uint red = first + k;
    color +=
        basis[k] * vec3(halfAt(sh.halves, red), halfAt(sh.halves, red + count), halfAt(sh.halves, red + 2 * count));
  }
  return color;
}

// Returns where a texel is in `halves`, or kNone if its page is not on the device.
uint residentTexel(ShTextureData sh, uint texel) {
  if (isNull(sh.pageSlots)) return texel;
  const uint page = texel / kTexelsPerPage;
  if (sh.pagesRead.at[page] == 0) sh.pagesRead.at[page] = 1;
  const uint slot = sh.pageSlots.at[page];
  if (slot == kNone) atomicOr(pass.status.value.events, kMissingTexels);
  return slot == kNone ? kNone : slot * kTexelsPerPage + texel % kTexelsPerPage;
}

// The square of lattice points that a pixel reads.
struct Footprint {
  TexelFace face;
  vec2 place;
  vec2 corner;
  vec2 stride;
  mat2 falloff;
  int side;
  bool elliptical;
};

// The columns of `weights` are the barycentric weights and their screen-space derivatives.
Footprint footprintOf(ShTextureData sh, uint index, mat3 weights) {
  const TexelFace face = sh.faces.at[index];
  const mat3x2 places = face.corners * weights;
  vec2 place = vec2(places[0].x, clamp(places[0].y, 0, face.rows));
  const vec2 span =
      vec2(face.apexShare * place.y, face.rows - (1 - face.apexShare) * place.y) * (face.columns / face.rows);
  place.x = min(max(place.x, span.x), span.y);

  // One column or row has nothing to filter, however thin it is.
  const vec2 counted = vec2(greaterThan(vec2(face.columns, face.rows), vec2(1))) * float(sh.ewa);
  const vec2 across = counted * places[1];
  const vec2 down = counted * places[2];
  const vec2 variance = across * across + down * down;
  const float covariance = across.x * across.y + down.x * down.y;
  const float widest = (variance.x + variance.y) / 2 + length(vec2((variance.x - variance.y) / 2, covariance));
  const bool elliptical = widest > kEwaFrom * kEwaFrom;

  const vec2 stride = elliptical ? max(ceil(sqrt(variance) / kEwaTexelsPerStep), 1) : vec2(1);
  const vec2 spread = kEwaPixelVariance * variance + kEwaTexelVariance * stride * stride;
  const mat2 falloff =
      inverse(mat2(spread.x, kEwaPixelVariance * covariance, kEwaPixelVariance * covariance, spread.y));
  const int side = elliptical ? 2 * kEwaReach + 1 : 2;
  const vec2 corner = elliptical ? floor(place) - kEwaReach * stride : floor(place - 0.5);
  return Footprint(face, place, corner, stride, falloff, side, elliptical);
}

// Finds the three texels that one point of the footprint reads, and returns their weights, which may be 0.
vec3 tapsAt(ShTextureData sh, Footprint footprint, int nth, out uvec3 texels) {
  const TexelFace face = footprint.face;
  const vec2 point = footprint.corner + vec2(nth % footprint.side, nth / footprint.side) * footprint.stride;
  const vec2 offset = point + 0.5 - footprint.place;
  const float weight = footprint.elliptical ? exp(-dot(offset, footprint.falloff * offset) / 2) - kEwaRimWeight
                                            : (1 - abs(offset.x)) * (1 - abs(offset.y));
  texels = uvec3(0);
  if (!(weight > 0) || point != clamp(point, vec2(-1), vec2(face.columns, face.rows))) return vec3(0);
  const uint entry = sh.points.at[face.firstPoint + uint(point.y + 1) * uint(face.columns + 2) + uint(point.x + 1)];
  if (entry == kNoPoint) return vec3(0);
  // A blend holds three texels, then a byte of weight for each, and a bit for each that lies across a crease.
  uvec4 blend = uvec4(entry, 0, 0, 255);
  if (entry > kNoPoint) blend = sh.blends.at[~entry];
  texels = blend.xyz;
  const uint leftOut = footprint.elliptical ? blend.w >> 24 : 0;
  return weight * unpackUnorm4x8(blend.w).xyz * vec3(equal(leftOut & uvec3(1, 2, 4), uvec3(0)));
}

// `sight` is the view direction in the model's frame.
vec3 shTextureColor(ShTextureData sh, uint index, mat3 weights, vec3 sight) {
  if (!isNull(sh.turns)) sight = sh.turns.at[index] * sight;
  const float basis[16] = shBasis(sight);
  const Footprint footprint = footprintOf(sh, index, weights);
  vec4 sum = vec4(0);
  for (int nth = 0; nth < footprint.side * footprint.side; ++nth) {
    uvec3 texels;
    const vec3 shares = tapsAt(sh, footprint, nth, texels);
    [[dont_unroll]] for (int k = 0; k < 3; ++k) {
      const uint texel = shares[k] > 0 ? residentTexel(sh, texels[k]) : kNone;
      if (texel != kNone) sum += shares[k] * vec4(texelColor(sh, texel, basis), 1);
    }
  }
  return 0.5 + sum.rgb / max(sum.a, kTiny);
}
