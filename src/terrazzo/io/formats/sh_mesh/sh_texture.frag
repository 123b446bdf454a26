// Terrazzo's SH textures. The exporter puts the version and the constants that begin with k before this.

uniform highp usampler2DArray points;  // four a pixel: a texel's number, or ~n for blend n, or kNothing
uniform highp usampler2DArray blends;  // three texels; then a byte for each one's share, and a bit if over a crease
uniform highp usampler2DArray texels;  // half floats, eight a pixel: by texel, then channel, then coefficient

in vec2 centerPlace;  // only for derivatives, which a centroid would spoil
centroid in vec2 coveredPlace;
centroid in vec3 sight;
flat in ivec4 faceLattice;

out vec4 color;  // sRGB-encoded

const uint kNothing = 0x80000000u;

float basis[16];

void evaluateBasis(vec3 direction) {
  float x = direction.x, y = direction.y, z = direction.z;
  basis = float[16](
      0.28209479, -0.48860251 * y, 0.48860251 * z, -0.48860251 * x,
      1.09254843 * x * y, -1.09254843 * y * z, 0.31539157 * (2.0 * z * z - x * x - y * y), -1.09254843 * x * z,
      0.54627422 * (x * x - y * y),
      -0.59004359 * y * (3.0 * x * x - y * y), 2.89061144 * x * y * z, -0.45704580 * y * (4.0 * z * z - x * x - y * y),
      0.37317633 * z * (2.0 * z * z - 3.0 * x * x - 3.0 * y * y), -0.45704580 * x * (4.0 * z * z - x * x - y * y),
      1.44530572 * z * (x * x - y * y), -0.59004359 * x * (x * x - 3.0 * y * y));
}

uvec4 fetch(highp usampler2DArray table, uint pixel) {
  int row = int(pixel / uint(kTableWidth));
  int rows = textureSize(table, 0).y;
  return texelFetch(table, ivec3(pixel % uint(kTableWidth), row % rows, row / rows), 0);
}

// Without the 0.5 that all colours have.
vec3 colorOfTexel(uint texel) {
  const int kHalves = 3 * kCoefficients;
  const int kPixels = (kHalves + 7) / 8;
  vec3 sum = vec3(0.0);
  for (int pixel = 0; pixel < kPixels; ++pixel) {
    uvec4 words = fetch(texels, texel * uint(kPixels) + uint(pixel));
    for (int i = 0; i < 8; ++i) {
      int index = 8 * pixel + i;
      float coefficient = unpackHalf2x16(words[i / 2])[i % 2];
      if (index < kHalves) sum[index / kCoefficients] += coefficient * basis[index % kCoefficients];
    }
  }
  return sum;
}

// Its colour times its weight, and its weight. A point just outside the triangle blends texels of the faces around.
vec4 weighedPoint(ivec2 point, float weight, bool acrossCreases) {
  if (!(weight > 0.0) || point != clamp(point, ivec2(-1), faceLattice.yz)) return vec4(0.0);
  uint index = uint(faceLattice.x + (point.y + 1) * (faceLattice.y + 2) + point.x + 1);
  uint entry = fetch(points, index / 4u)[index % 4u];
  if (entry == kNothing) return vec4(0.0);
  uvec4 blend = entry < kNothing ? uvec4(entry, 0u, 0u, 255u) : fetch(blends, ~entry);
  uint shares = blend.w & 0xFFFFFFu;
  uint creased = acrossCreases ? 0u : blend.w >> 24;
  vec4 sum = vec4(0.0);
  for (; shares != 0u; shares >>= 8, creased >>= 1, blend.xy = blend.yz) {
    if ((creased & 1u) == 0u) sum += float(shares & 255u) * vec4(colorOfTexel(blend.x), 1.0);
  }
  return weight * sum;
}

vec2 clampedToTriangle(vec2 place) {
  vec2 size = vec2(faceLattice.yz);
  float apex = float(faceLattice.w) / kApexSteps;
  float up = clamp(place.y / size.y, 0.0, 1.0);
  return vec2(min(max(place.x, size.x * apex * up), size.x * (1.0 - (1.0 - apex) * up)), up * size.y);
}

void main() {
  vec2 counted = vec2(greaterThan(faceLattice.yz, ivec2(1)));  // one column or row has nothing to filter
  vec2 across = counted * dFdx(centerPlace), down = counted * dFdy(centerPlace);
  mat2 footprint = outerProduct(across, across) + outerProduct(down, down);
  vec2 extents = vec2(footprint[0][0], footprint[1][1]);
  float widest = (extents.x + extents.y) / 2.0 + length(vec2((extents.x - extents.y) / 2.0, footprint[0][1]));
  bool elliptical = kEwa && widest > kEwaFrom * kEwaFrom;

  // Both filters are one loop over a square of points, so that the shader holds one copy of the SH.
  vec2 place = clampedToTriangle(coveredPlace);
  vec2 stride = elliptical ? max(ceil(sqrt(extents) / kEwaTexelsAStep), 1.0) : vec2(1.0);
  vec2 first = elliptical ? floor(place) - float(kEwaReach) * stride : floor(place - 0.5);
  int side = elliptical ? 2 * kEwaReach + 1 : 2;
  mat2 tent = mat2(stride.x * stride.x, 0.0, 0.0, stride.y * stride.y);
  mat2 conic = inverse(kEwaPixelVariance * footprint + kEwaTexelVariance * tent);

  evaluateBasis(normalize(sight));
  vec4 sum = vec4(0.0);
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      vec2 point = first + vec2(x, y) * stride;
      vec2 offset = point + 0.5 - place;
      vec2 shares = 1.0 - abs(offset);
      float weight = elliptical ? exp(-dot(offset, conic * offset) / 2.0) - kEwaRimWeight : shares.x * shares.y;
      sum += weighedPoint(ivec2(point), weight, !elliptical);
    }
  }
  color = vec4(clamp((0.5 + sum.rgb / max(sum.a, 1e-20)) * kTint, 0.0, 1.0), 1.0);
}
