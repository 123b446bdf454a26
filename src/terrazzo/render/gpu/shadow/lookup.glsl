// Looks up shadow maps, as reference/shadow.cpp defines it.

// Bilinear sums over four texels: their alpha, the part that light reaches, and the alpha of those in front.
vec3 shadowSums(Uints texels, int width, vec3 place) {
  vec3 sums = vec3(0);
  if (isNull(texels)) return sums;
  for (int corner = 0; corner < 4; ++corner) {
    const ivec2 at = ivec2(place.xy) + ivec2(corner & 1, corner >> 1);
    const vec2 shares = 1 - abs(place.xy - vec2(at));
    const uint texel = texels.at[at.y * width + at.x];
    const vec2 bytes = unpackUnorm4x8(texel).xy;
    sums += shares.x * shares.y * vec3(bytes, place.z > float(texel >> 16) ? bytes.x : 0);
  }
  return sums;
}

float litShare(uint index, vec3 point, vec3 normal, bool underSplats) {
  DirectionalLightData light = pass.directionalLights.at[index];
  const vec3 place = light.mapFromCamera * vec4(point + normal * light.normalOffset, 1);
  if (!(all(greaterThanEqual(place.xy, vec2(0))) && all(lessThan(place.xy, vec2(light.mapSize - 1))))) return 1;
  const vec3 solid = shadowSums(light.solid, light.mapSize.x, place);
  const float lostInSplats = underSplats ? (solid.x - solid.y) / max(solid.x, kShadowLeastAlpha) : 0;
  return (1 - solid.z) * (1 - shadowSums(light.glass, light.mapSize.x, place).z) * (1 - lostInSplats);
}

// Returns the factor by which shadows darken splats and unlit meshes.
float shadowDimming(vec3 point, vec3 normal, bool underSplats) {
  float left = 1;
  if (pass.withShadows == 0) return left;
  for (uint index = 0; index < pass.directionalLightCount; ++index) {
    left *= 1 - pass.directionalLights.at[index].strength * (1 - litShare(index, point, normal, underSplats));
  }
  return left;
}
