// The 32-byte record of a projected splat, and its overlap test. Pixel centres are whole numbers.
//
// At (dx, dy) from a Gaussian's centre, log2(alpha) = peak - (a dx + b dy)^2 - (c dy)^2. This is its conic in factored
// form. Unlike the inverse covariance itself, it does not cancel along a needle.
//
// A triangle splat has the least visible window value in a, and minus its sigma in c. Its window is the least over its
// edges of x dx + y dy + z, where x and y are in pass.windows, and z is in their last floats and b.

const float kLog2MinAlpha = log2(kMinSplatAlpha);

struct Record {
  vec4 shape;  // x, y, a, b
  uvec4 look;  // c, depth, red and green as halves, and blue as a half with the peak in 16 bits
};

Record makeRecord(vec2 center, vec3 shape, float depth, vec3 color, float peak) {
  const uint blue = packHalf2x16(vec2(color.b, 0));
  const uint peakBits = packUnorm2x16(vec2(0, peak / kLog2MinAlpha));
  return Record(vec4(center, shape.xy),
                uvec4(floatBitsToUint(vec2(shape.z, depth)), packHalf2x16(color.rg), blue | peakBits));
}

Record recordAt(uint slot) { return Record(uintBitsToFloat(pass.records.at[2 * slot]), pass.records.at[2 * slot + 1]); }

float thirdOf(Record record) { return uintBitsToFloat(record.look.x); }

bool isTriangleSplat(Record record) { return kTriangleSplats && thirdOf(record) < 0; }
float depthOf(Record record) { return uintBitsToFloat(record.look.y); }
float peakOf(Record record) { return unpackUnorm2x16(record.look.w).y * kLog2MinAlpha; }

vec3 colorOf(Record record) { return vec3(unpackHalf2x16(record.look.z), unpackHalf2x16(record.look.w).x); }

mat3 windowOf(vec4 shape, vec4 first, vec4 second) { return mat3(first.xyz, second.xyz, first.w, second.w, shape.w); }

bool wrapsAround() { return kCurvedLens && pass.period > 0; }

// Wraps an offset along a row of a panorama to the shorter way round.
float wrapped(float dx) { return wrapsAround() ? dx - pass.period * round(dx / pass.period) : dx; }

// Returns whether a splat is visible in the rectangle of `size` pixels from `corner`.
bool touches(Record record, uint slot, vec2 corner, vec2 size) {
  vec2 low = corner - record.shape.xy;
  if (wrapsAround()) {
    low.x = wrapped(low.x);
    if (low.x + size.x > pass.period / 2) return true;
  }
  const vec2 high = low + (size - 1);
  if (isTriangleSplat(record)) {
    const mat3 window = windowOf(record.shape, pass.windows.at[2 * slot], pass.windows.at[2 * slot + 1]);
    const vec3 most = max(window[0] * low.x, window[0] * high.x) + max(window[1] * low.y, window[1] * high.y);
    return smallest(most + window[2]) >= record.shape.z;
  }
  // Alpha is highest on the row or the column that is nearest to the centre.
  const float a = record.shape.z;
  const float b = record.shape.w;
  const float c = thirdOf(record);
  const vec2 nearest = clamp(vec2(0), low, high);
  const vec2 best = clamp(-b * vec2(nearest.y / a, a * nearest.x / (b * b + c * c)), low, high);
  const vec2 onRow = vec2(a * best.x + b * nearest.y, c * nearest.y);
  const vec2 onColumn = vec2(a * nearest.x + b * best.y, c * best.y);
  return peakOf(record) - min(dot(onRow, onRow), dot(onColumn, onColumn)) >= kLog2MinAlpha;
}
