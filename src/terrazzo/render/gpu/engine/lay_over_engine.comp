// Composites a frame over an engine's colour. It blends sRGB-encoded values in every format, as splats are trained.
#version 460
#include "terrazzo/render/gpu/engine/engine.glsl"
#include "terrazzo/render/gpu/glsl/srgb.glsl"

const uvec4 kTenBitShifts = uvec4(0, 10, 20, 30);
const uvec4 kTenBitMasks = uvec4(1023, 1023, 1023, 3);

// The floats of 11 and 10 bits are halves without their sign and their lowest bits.
const uvec3 kSmallFloatShifts = uvec3(0, 11, 22);
const uvec3 kSmallFloatMasks = uvec3(2047, 2047, 1023);
const uvec3 kDroppedBits = uvec3(4, 4, 5);
const float kLargestSmallFloat = 64512;
const float kLargestHalf = 65504;

vec4 loadColor(uint at) {
  if (call.format == kTexelsRgba16Float) {
    const vec4 light = vec4(unpackHalf2x16(call.texels.at[2 * at]), unpackHalf2x16(call.texels.at[2 * at + 1]));
    return vec4(unclampedSrgbFromLinear(min(light.rgb, kLargestHalf)), light.a);
  }
  const uint word = call.texels.at[at];
  if (call.format == kTexelsRg11B10Float) {
    const uvec3 halves = (uvec3(word) >> kSmallFloatShifts & kSmallFloatMasks) << kDroppedBits;
    const vec3 light = vec3(unpackHalf2x16(packPair(halves.rg)), unpackHalf2x16(halves.b).x);
    return vec4(unclampedSrgbFromLinear(min(light, kLargestHalf)), 1);
  }
  if (call.format == kTexelsRgb10A2) return vec4(uvec4(word) >> kTenBitShifts & kTenBitMasks) / vec4(kTenBitMasks);
  return call.format == kTexelsBgra8 ? unpackUnorm4x8(word).bgra : unpackUnorm4x8(word);
}

void storeColor(uint at, vec4 color) {
  if (call.format == kTexelsRgba16Float) {
    const vec3 light = min(linearFromSrgb(color.rgb), kLargestHalf);
    call.texels.at[2 * at] = packHalf2x16(light.rg);
    call.texels.at[2 * at + 1] = packHalf2x16(vec2(light.b, color.a));
  } else if (call.format == kTexelsRg11B10Float) {
    const vec3 light = min(linearFromSrgb(color.rgb), kLargestSmallFloat);
    const uvec3 halves = uvec3(unpackPair(packHalf2x16(light.rg)), packHalf2x16(vec2(light.b, 0)));
    const uvec3 fields = (halves + (uvec3(1) << kDroppedBits - 1) >> kDroppedBits & kSmallFloatMasks)
                         << kSmallFloatShifts;
    call.texels.at[at] = fields.r | fields.g | fields.b;
  } else if (call.format == kTexelsRgb10A2) {
    const uvec4 fields = uvec4(round(clamp(color, 0, 1) * vec4(kTenBitMasks))) << kTenBitShifts;
    call.texels.at[at] = fields.r | fields.g | fields.b | fields.a;
  } else {
    call.texels.at[at] = packUnorm4x8(call.format == kTexelsBgra8 ? color.bgra : color);
  }
}

void main() {
  if (isOutside()) return;
  // Splats may be brighter than white, which training never saw and bloom would show.
  const vec4 upper = clamp(call.color.at[ownPixel()], 0, 1);
  if (upper.a == 0) return;
  const uint at = enginePixel();
  storeColor(at, upper + (1 - upper.a) * loadColor(at));
}
