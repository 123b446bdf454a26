// Lights a surface with glTF's metallic-roughness model, as reference/shading.cpp defines it.

struct Surface {
  Receiver at;
  vec3 view;  // towards the camera
  vec3 base;
  float metallic;
  float roughness;
  float open;  // the ambient occlusion factor
  uint probe;
  float thickness;  // see PlacedMesh
  float refractionIndex;
  float transmission;
};

vec3 schlick(vec3 headOn, vec3 grazing, float cosine) {
  const float away = 1 - clamp(cosine, 0, 1);
  return mix(headOn, grazing, away * away * away * away * away);
}

// Gives the colour of light `index` as it arrives, and the way that it travels. Directional lights come first.
vec3 arrivingLight(uint index, Surface surface, out vec3 direction) {
  LightList lights = OF_VIEW(lighting.list);
  const LightData light = lights.at[index];
  const vec3 color = light.color * litShare(light.shadow, surface.at);
  direction = light.direction;
  if (index < OF_VIEW(lighting.directionalCount)) return color;
  const vec3 path = surface.at.point - light.direction;
  direction = unitOr(path, vec3(0));
  return color * (lampWindow(light, surface.at.point) / max(dot(path, path), kTiny));
}

// The BRDF times pi: Lambert, and GGX with Hammon's approximation of Smith's visibility.
vec3 litColor(Surface surface) {
  const float width = surface.roughness * surface.roughness;
  const bool isGlass = kEnvironment && surface.thickness >= 0;
  const vec3 passed = surface.base * (1 - surface.metallic) * (isGlass ? surface.transmission : 0);
  const vec3 diffuse = surface.base * (1 - surface.metallic) - passed;
  const vec3 reflectance = mix(vec3(kDielectricReflectance), surface.base, surface.metallic);
  const float viewCosine = max(abs(dot(surface.at.normal, surface.view)), 1e-3);
  vec3 mirrored = schlick(reflectance, max(reflectance, 1 - surface.roughness), viewCosine);
  if (isGlass) mirrored = 2 * mirrored / (1 + mirrored);
  const float dimming = ambientDimming(surface.at);
  const SurroundingLight around =
      surroundingLight(surface.probe, surface.at, -surface.view, surface.roughness, surface.open * dimming * dimming);
  vec3 scattered = diffuse * around.diffuse;
  if (isGlass)
    scattered += passed * refractedLight(surface.thickness, surface.refractionIndex, surface.at, -surface.view,
                                         surface.roughness);
  vec3 color = mix(scattered, around.glossy, mirrored);
  for (uint index = 0; index < OF_VIEW(lighting.count); ++index) {
    vec3 direction;
    const vec3 light = arrivingLight(index, surface, direction);
    const float lightCosine = -dot(surface.at.normal, direction);
    if (lightCosine <= 0) continue;
    const vec3 halfway = unitOr(surface.view - direction, vec3(0));
    const float cosine = dot(surface.at.normal, halfway);
    const float spread = max(1 - cosine * cosine, 0) + cosine * cosine * width * width;
    const float visibility = 0.5 / mix(2 * lightCosine * viewCosine, lightCosine + viewCosine, width);
    const float specular = width * width / (spread * spread) * visibility;
    const vec3 fresnel = schlick(reflectance, vec3(1), dot(surface.view, halfway));
    const vec3 entering = 1 - schlick(vec3(kDielectricReflectance), vec3(1), dot(surface.view, halfway));
    color += light * lightCosine * (diffuse * entering + specular * fresnel);
  }
  return color;
}
