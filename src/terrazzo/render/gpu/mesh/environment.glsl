// Image-based lighting and refraction, as reference/environment.cpp defines them.

struct SurroundingLight {
  vec3 diffuse;
  vec3 glossy;
};

vec4 probeTexelAt(uint probe, int level, vec2 place) {
  Probes probes = OF_VIEW(lighting.probes);
  Vec4s texels = probes.at[probe].texels;
  const int cells = probes.at[probe].cells[level];
  const ivec2 corner = clamp(ivec2(place * cells), 0, cells - 1);
  const vec2 share = place * cells - vec2(corner);
  const int at = probes.at[probe].firsts[level] + corner.y * (cells + 1) + corner.x;
  return mix(mix(texels.at[at], texels.at[at + 1], share.x),
             mix(texels.at[at + cells + 1], texels.at[at + cells + 2], share.x), share.y);
}

SurroundingLight surroundingLight(uint probe, Receiver receiver, vec3 sight, float roughness, float open) {
  SurroundingLight light = SurroundingLight(OF_VIEW(lighting.ambient) * open, OF_VIEW(lighting.ambient) * open);
  if (!kEnvironment || probe == kNone) return light;
  Probes probes = OF_VIEW(lighting.probes);
  const float lit = litShare(pass.lighting.environmentShadow, receiver);
  const vec3 normal = OF_VIEW(lighting.probeFromCamera) * receiver.normal;
  const float basis[16] = shBasis(normal);
  vec3 others = vec3(0);
  [[unroll]] for (uint k = 0; k < kProbeCoefficients; ++k)
    others += basis[k] * probes.at[probe].diffuse[k];
  const vec3 main = probes.at[probe].mainColor * max(dot(normal, probes.at[probe].towardsMain), 0);
  light.diffuse += OF_VIEW(lighting.environmentColor) * (max(others, 0) * open + main * lit);

  vec3 direction = mix(reflect(OF_VIEW(lighting.probeFromCamera) * sight, normal), normal, roughness * roughness);
  direction /= dot(abs(direction), vec3(1)) + kTiny;
  const float fold = max(-direction.y, 0);
  const vec2 place = 0.5 + 0.5 * (direction.xz + mix(vec2(fold), vec2(-fold), lessThan(direction.xz, vec2(0))));
  const float level = roughness * (kProbeLevels - 1);
  const int finer = min(int(level), int(kProbeLevels) - 2);
  const vec4 texel = mix(probeTexelAt(probe, finer, place), probeTexelAt(probe, finer + 1, place), level - finer);
  light.glossy += OF_VIEW(lighting.environmentColor) * texel.rgb * mix(open, lit, texel.w);
  return light;
}

vec3 refractedLight(float thickness, float index, Receiver receiver, vec3 sight, float roughness) {
  const vec3 inside = refract(sight, faceforward(receiver.normal, sight, receiver.normal), 1 / index);
  const float depth = isParallel() ? 1 : seesAround() ? length(receiver.point) : receiver.point.z;
  const float blur = kRefractionBlur * roughness * roughness * thickness * pass.focal.x / depth;
  const vec2 pixel = pixelOf(throughLens(receiver.point + thickness * inside));
  return sampleTexture(pass.lighting.behindGlass, true, mat3x2(pixel, blur, 0, 0, 0)).rgb;
}
