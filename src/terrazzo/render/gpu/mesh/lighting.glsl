// Lights a surface with glTF's metallic-roughness model, as reference/shading.cpp defines it.

struct Surface {
  vec3 point;  // in the camera's frame
  vec3 normal;
  vec3 view;  // towards the camera
  vec3 base;
  float metallic;
  float roughness;
  float open;  // the ambient occlusion factor
  bool underSplats;
};

vec3 srgbFromLinear(vec3 linear) {
  const vec3 shown = clamp(linear, 0, 1);
  return mix(1.055 * pow(max(shown, kTiny), vec3(1 / 2.4)) - 0.055, shown * 12.92,
             lessThanEqual(shown, vec3(0.0031308)));
}

vec3 schlick(vec3 headOn, vec3 grazing, float cosine) {
  const float away = 1 - clamp(cosine, 0, 1);
  return mix(headOn, grazing, away * away * away * away * away);
}

// Gives the colour of light `index` as it arrives, and the way that it travels. Directional lights come first.
vec3 arrivingLight(uint index, Surface surface, out vec3 direction) {
  if (index < pass.directionalLightCount) {
    direction = pass.directionalLights.at[index].direction;
    const float lit = pass.withShadows != 0 ? litShare(index, surface.point, surface.normal, surface.underSplats) : 1;
    return pass.directionalLights.at[index].color * lit;
  }
  const PointLightData light = pass.pointLights.at[index - pass.directionalLightCount];
  const vec3 path = surface.point - light.position;
  const float squared = dot(path, path);
  const float reach = squared * light.inverseRange * light.inverseRange;
  direction = unitOr(path, vec3(0));
  const float cone = clamp(dot(light.coneAxis, direction) + light.coneOffset, 0, 1);
  return light.color * (max(0, 1 - reach * reach) * cone * cone / max(squared, kTiny));
}

// The BRDF times pi: Lambert, and GGX with Hammon's approximation of Smith's visibility.
vec3 litColor(Surface surface) {
  const float width = surface.roughness * surface.roughness;
  const vec3 diffuse = surface.base * (1 - surface.metallic);
  const vec3 reflectance = mix(vec3(kDielectricReflectance), surface.base, surface.metallic);
  const float viewCosine = max(abs(dot(surface.normal, surface.view)), 1e-3);
  const vec3 mirrored = schlick(reflectance, max(reflectance, 1 - surface.roughness), viewCosine);
  vec3 color = pass.ambient * surface.open * mix(diffuse, vec3(1), mirrored);
  for (uint index = 0; index < pass.directionalLightCount + pass.pointLightCount; ++index) {
    vec3 direction;
    const vec3 light = arrivingLight(index, surface, direction);
    const float lightCosine = -dot(surface.normal, direction);
    if (lightCosine <= 0) continue;
    const vec3 halfway = unitOr(surface.view - direction, vec3(0));
    const float cosine = dot(surface.normal, halfway);
    const float spread = max(1 - cosine * cosine, 0) + cosine * cosine * width * width;
    const float visibility = 0.5 / mix(2 * lightCosine * viewCosine, lightCosine + viewCosine, width);
    const float specular = width * width / (spread * spread) * visibility;
    const vec3 fresnel = schlick(reflectance, vec3(1), dot(surface.view, halfway));
    const vec3 entering = 1 - schlick(vec3(kDielectricReflectance), vec3(1), dot(surface.view, halfway));
    color += light * lightCosine * (diffuse * entering + specular * fresnel);
  }
  return color;
}
