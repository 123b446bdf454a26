// Lights and shades the meshes of an exported page as Terrazzo does.

/**
 * @typedef {object} Light
 * @property {'directional' | 'omni' | 'spot'} type
 * @property {number[]} color Linear, and at a distance of 1.
 * @property {number[]} [direction] The way that the light travels.
 * @property {number[]} [position]
 * @property {number} [range]
 * @property {number} [innerDegrees]
 * @property {number} [outerDegrees]
 */

/** @typedef {{ambient: number[], followsCamera: boolean, lights: Light[]}} Lighting */

const ENDLESS_RANGE = 1e7;
const POINT_PIXELS = 2;

// PlayCanvas has its own falloff, cone and reflections. These are glTF's.
const CHUNKS = {
  falloffInvSquaredPS: `
    float getFalloffWindow(float range, vec3 toLight) {
      return saturate(1.0 - square(dot(toLight, toLight) / square(range)));
    }
    float getFalloffInvSquared(float range, vec3 toLight) {
      return getFalloffWindow(range, toLight) / dot(toLight, toLight);
    }`,
  spotPS: `
    float getSpotEffect(vec3 axis, float innerCosine, float outerCosine, vec3 travel) {
      return square(saturate((dot(travel, axis) - outerCosine) / max(innerCosine - outerCosine, 0.001)));
    }`,
  lightSpecularGGXPS: `
    float getLightSpecular(vec3 halfway, vec3 mirrored, vec3 normal, vec3 view, vec3 travel, float gloss, mat3 frame) {
      float width = square(max(1.0 - gloss, 0.08));
      float lit = max(-dot(normal, travel), 0.0);
      float seen = max(abs(dot(normal, view)), 0.001);
      float spread = square(dot(normal, halfway)) * (width * width - 1.0) + 1.0;
      return square(width / spread) * 0.5 / mix(2.0 * lit * seen, lit + seen, width);
    }`,
  fresnelSchlickPS: `
    vec3 getFresnel(float cosine, float gloss, vec3 headOn) {
      return mix(headOn, max(headOn, gloss), pow(1.0 - saturate(cosine), 5.0));
    }`,
  litUserMainEndVS: `gl_PointSize = ${POINT_PIXELS.toFixed(1)};`,
};

// A fragment that stays writes its depth, and blends as nothing.
const SOLID_PARTS_ONLY = `
  void modifySplatColor(vec2 place, inout vec4 color) {
    if (color.a < 0.2) discard;
    color = vec4(0.0);
  }`;

/** @typedef {{gsplat: pc.GSplatComponent, light: pc.LightComponent, render: pc.RenderComponent}} Components */

/** @type {<Name extends keyof Components>(app: pc.Application, name: Name) => Components[Name][]} */
const componentsOf = (app, name) => /** @type {Components[typeof name][]} */ (app.root.findComponents(name));

/** @type {(linear: number[], intensity: number) => pc.Color} */
const colorAt = (linear, intensity) => new pc.Color(linear.map((value) => value / (intensity || 1))).gamma();

/** @type {(light: Light) => pc.Entity} */
function entityOf({ type, color, direction, position, range, innerDegrees = 0, outerDegrees = 45 }) {
  const intensity = Math.max(1, ...color); // PlayCanvas would take one under 1 as gamma-encoded
  const entity = new pc.Entity();
  entity.addComponent('light', {
    type,
    color: colorAt(color, intensity),
    intensity,
    range: range ?? ENDLESS_RANGE,
    falloffMode: pc.LIGHTFALLOFF_INVERSESQUARED,
    innerConeAngle: innerDegrees,
    outerConeAngle: outerDegrees,
  });
  if (position) entity.setLocalPosition(new pc.Vec3(position));
  if (direction) entity.setLocalRotation(new pc.Quat().setFromDirections(pc.Vec3.DOWN, new pc.Vec3(direction)));
  return entity;
}

/**
 * PlayCanvas's ambient light leaves metals black, so an environment of one colour stands in for it.
 * @type {(app: pc.Application, ambient: number[]) => void}
 */
function addAmbient(app, ambient) {
  const intensity = Math.max(...ambient);
  const texel = Uint8Array.from(colorAt(ambient, intensity).toArray(), (value) => Math.round(255 * value));
  const options = { width: 1, height: 1, format: pc.PIXELFORMAT_SRGBA8, mipmaps: false, levels: [texel] };
  app.scene.envAtlas = new pc.Texture(app.graphicsDevice, options);
  app.scene.skyboxIntensity = intensity;
  /** @type {pc.Layer} */ (app.scene.layers.getLayerById(pc.LAYERID_SKYBOX)).enabled = false;
}

/** @type {(app: pc.Application, camera: pc.Entity, name: string) => pc.Layer} */
function addLayer(app, camera, name) {
  const layer = new pc.Layer({ name });
  app.scene.layers.pushTransparent(layer);
  const component = /** @type {pc.CameraComponent} */ (camera.camera);
  component.layers = [...component.layers, layer.id];
  return layer;
}

/**
 * Splats write no depth, so they would all be in front of a see-through mesh, or all behind it. This draws the depth
 * of their solid parts after their colour, and then the see-through meshes.
 * @type {(app: pc.Application, camera: pc.Entity, seeThrough: pc.MeshInstance[]) => void}
 */
function drawAmongSplats(app, camera, seeThrough) {
  const [depth, last] = [addLayer(app, camera, 'Depth of splats'), addLayer(app, camera, 'See-through meshes')];
  for (const splats of componentsOf(app, 'gsplat')) splats.layers = [...splats.layers, depth.id];
  for (const light of componentsOf(app, 'light')) light.layers = [...light.layers, last.id];
  app.systems.gsplat?.on('material:created', (/** @type {pc.Material} */ material, _camera, layer) => {
    if (layer !== depth) return;
    material.getShaderChunks(pc.SHADERLANGUAGE_GLSL).set('gsplatModifyPS', SOLID_PARTS_ONLY);
    material.depthWrite = true;
    material.update();
  });
  app.scene.layers.getLayerById(pc.LAYERID_WORLD)?.removeMeshInstances(seeThrough);
  last.addMeshInstances(seeThrough);
}

/**
 * Any splats must be in the scene already.
 * @type {(app: pc.Application, meshes: pc.ContainerResource, lighting: Lighting, camera: pc.Entity) => void}
 */
export function addMeshes(app, meshes, lighting, camera) {
  app.scene.clusteredLightingEnabled = false;
  pc.ShaderChunks.get(app.graphicsDevice, pc.SHADERLANGUAGE_GLSL).add(CHUNKS);
  addAmbient(app, lighting.ambient);
  for (const light of lighting.lights) (lighting.followsCamera ? camera : app.root).addChild(entityOf(light));
  app.root.addChild(meshes.instantiateRenderEntity({ castShadows: false }));
  const instances = componentsOf(app, 'render').flatMap((render) => render.meshInstances);
  for (const instance of instances) {
    const material = /** @type {pc.StandardMaterial} */ (instance.material);
    material.enableGGXSpecular = true;
    material.opacityFadesSpecular = true;
    material.update();
  }
  const seeThrough = instances.filter((instance) => instance.material?.transparent);
  if (seeThrough.length > 0 && componentsOf(app, 'gsplat').length > 0) drawAmongSplats(app, camera, seeThrough);
}
