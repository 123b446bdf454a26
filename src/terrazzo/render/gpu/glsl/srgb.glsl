// The sRGB curve. It goes on above 1.

vec3 linearFromSrgb(vec3 encoded) {
  return mix(pow((encoded + 0.055) / 1.055, vec3(2.4)), encoded / 12.92, lessThanEqual(encoded, vec3(0.04045)));
}

vec3 unclampedSrgbFromLinear(vec3 linear) {
  return mix(1.055 * pow(max(linear, kTiny), vec3(1 / 2.4)) - 0.055, linear * 12.92,
             lessThanEqual(linear, vec3(0.0031308)));
}

vec3 srgbFromLinear(vec3 linear) { return unclampedSrgbFromLinear(clamp(linear, 0, 1)); }
