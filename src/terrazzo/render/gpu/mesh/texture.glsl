// Trilinear sampling from a buffer, as reference/texture.cpp defines it.

uint wrappedTexel(int texel, uint size, uint wrap) {
  const uint mirrored = uint(texel < 0 ? -1 - texel : texel);
  if (wrap == kWrapRepeat) return texel < 0 ? size - 1 - mirrored % size : mirrored % size;
  if (wrap == kWrapMirror) return min(mirrored % (2 * size), 2 * size - 1 - mirrored % (2 * size));
  return uint(clamp(texel, 0, int(size) - 1));
}

vec4 unpackTexel(uint texel, bool decodesSrgb) {
  const vec4 stored = unpackUnorm4x8(texel);
  return decodesSrgb ? vec4(linearFromSrgb(stored.rgb), stored.a) : stored;
}

vec4 sampleLevel(TextureData image, bool decodesSrgb, uint level, vec2 place) {
  const float kFarthestTexel = 1e9;
  const uvec2 size = max(image.size >> level, 1);
  vec2 between = clamp(place * vec2(size), -kFarthestTexel, kFarthestTexel);
  between = image.nearest != 0 && level == 0 ? floor(between) : between - 0.5;
  const ivec2 corner = ivec2(floor(between));
  const vec2 share = between - floor(between);
  const uint left = wrappedTexel(corner.x, size.x, image.wrapU);
  const uint right = wrappedTexel(corner.x + 1, size.x, image.wrapU);
  const uint first = kMipOffsets + image.texels.at[level];
  const uint top = first + wrappedTexel(corner.y, size.y, image.wrapV) * size.x;
  const uint bottom = first + wrappedTexel(corner.y + 1, size.y, image.wrapV) * size.x;
  Uints texels = image.texels;
  return mix(
      mix(unpackTexel(texels.at[top + left], decodesSrgb), unpackTexel(texels.at[top + right], decodesSrgb), share.x),
      mix(unpackTexel(texels.at[bottom + left], decodesSrgb), unpackTexel(texels.at[bottom + right], decodesSrgb),
          share.x),
      share.y);
}

// The columns of `uv` are the texture coordinates and their screen-space derivatives.
vec4 sampleTexture(TextureData image, bool decodesSrgb, mat3x2 uv) {
  const mat2 linear = mat2(image.imageFromUv);
  const float texelsPerPixel =
      max(length(linear * uv[1] * vec2(image.size)), length(linear * uv[2] * vec2(image.size)));
  const float level = texelsPerPixel > 1 ? min(log2(texelsPerPixel), float(image.levels - 1)) : 0;
  const vec2 place = image.imageFromUv * vec3(uv[0], 1);
  vec4 sum = vec4(0);
  [[dont_unroll]] for (uint each = uint(level); each <= uint(ceil(level)) && each < image.levels; ++each) {
    sum += (1 - abs(level - float(each))) * sampleLevel(image, decodesSrgb, each, place);
  }
  return sum;
}
